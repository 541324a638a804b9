import assert from 'node:assert/strict';
import type { Datasets } from '../data/datasets.js';
import type { Track } from '../data/schema.js';
import { succeed } from '../harness/call.js';
import { p99, rate, ratio, whole } from '../harness/figures.js';
import { progress, table } from '../harness/report.js';
import { runRounds, type Target, type Timing } from '../harness/rounds.js';
import { withServers } from '../harness/server.js';
import type { Sample } from '../harness/wrk.js';

const SMALL = 100_000;
const LARGE = 1_000_000;
const DEPTH = 0.9;

/** What a record and a cursor page near the end of the table cost as the table grows. */
export async function scale(data: Datasets, timing: Timing): Promise<string> {
  progress('Measuring scale');
  const setups = [SMALL, LARGE].map((tracks) => ({ contender: 'ours' as const, database: data.sqlite(tracks) }));
  const results = await withServers(setups, async ([small, large]) =>
    runRounds([...(await deepTargets(small!.url, SMALL)), ...(await deepTargets(large!.url, LARGE))], timing),
  );
  const [smallRecord, smallPage, largeRecord, largePage] = results as [Sample[], Sample[], Sample[], Sample[]];

  const rates = [
    ['One record', whole(SMALL), rate(smallRecord), p99(smallRecord)],
    ['One record', whole(LARGE), rate(largeRecord), p99(largeRecord)],
    ['Deep cursor page', whole(SMALL), rate(smallPage), p99(smallPage)],
    ['Deep cursor page', whole(LARGE), rate(largePage), p99(largePage)],
  ];
  // A cost is the inverse of a rate.
  const costs = [
    [`One record: ${whole(LARGE)} rows to ${whole(SMALL)}`, ...ratio(smallRecord, largeRecord)],
    [`Deep cursor page: ${whole(LARGE)} rows to ${whole(SMALL)}`, ...ratio(smallPage, largePage)],
    [`${whole(SMALL)} rows: deep cursor page to one record`, ...ratio(smallRecord, smallPage)],
    [`${whole(LARGE)} rows: deep cursor page to one record`, ...ratio(largeRecord, largePage)],
  ];
  return [
    table(['Request', 'Rows', 'Requests/s', 'p99 (ms)'], rates, 1),
    table(['Cost', 'Ratio', 'Spread'], costs, 1),
  ].join('\n\n');
}

/** A record deep in the table, and the page after it. */
async function deepTargets(url: string, tracks: number): Promise<[record: Target, page: Target]> {
  const id = tracks * DEPTH;
  // A cursor is opaque. A filter gets a deep one without walking there.
  const { headers } = await succeed(url, { path: `/tracks?cursor=&per-page=1&filter[TrackId][gte]=${id}` });
  const page = { path: `/tracks?cursor=${String(headers['x-pagination-next-cursor'])}` };
  const records = JSON.parse((await succeed(url, page)).body) as Track[];
  assert.deepEqual([records[0]?.TrackId, records.length], [id + 1, 20]);
  return [
    { url, call: { path: `/tracks/${id}` } },
    { url, call: page },
  ];
}
