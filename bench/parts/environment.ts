import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { arch, availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { basename, join } from 'node:path';
import type { Datasets } from '../data/datasets.js';
import { PRAGMAS, requireAsOurs, SQLITE_DRIVER, withSqlite } from '../data/sqlite.js';
import { CORES } from '../harness/processes.js';
import { CONNECTIONS } from '../harness/wrk.js';
import type { Options } from '../options.js';
import type { Scenario } from './scenarios.js';

const requireHere = createRequire(import.meta.url);

/** What a reader needs to judge the figures, as a Markdown list. */
export function describeEnvironment(options: Options, { postgres }: Datasets, leftOut: readonly Scenario[]): string {
  const ours = (name: string): string => versionOf(name, requireAsOurs);
  const feathersExpress = versionOf('express', createRequire(requireHere.resolve('@feathersjs/express')));
  const sqlite = withSqlite(':memory:', (db) => db.prepare('select sqlite_version()').pluck().all()[0] as string);
  const hardware = `${cpus()[0]?.model}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  const pinning = CORES ? `server on core ${CORES.server} and wrk on core ${CORES.load}` : 'not pinned to cores';

  return [
    `${hardware}, ${type()} ${release()} ${arch()}`,
    `Node ${process.versions.node}, ${ours('express')}`,
    `${versionOf('@feathersjs/feathers', requireHere)} on ${feathersExpress}, with ${versionOf('knex', requireHere)}`,
    `SQLite ${sqlite} through ${ours(SQLITE_DRIVER)}: \`${PRAGMAS}\``,
    postgres && `PostgreSQL ${postgres.version} through ${ours('pg')}, not pinned`,
    leftOut.length > 0 && `Left out without --postgres or POSTGRES_URL: ${leftOut.map(({ name }) => name).join(', ')}`,
    `Data: ${options.db ? basename(options.db) : "generated, with Chinook's shape and sizes"}`,
    `Load: wrk with ${CONNECTIONS} connections on loopback, ${pinning}`,
    `Rounds: ${options.rounds} of ${options.seconds} s each, after a warm-up`,
  ]
    .filter(Boolean)
    .map((line) => `- ${line}`)
    .join('\n');
}

/** Reads the manifest as a file, because not every package exports it. */
function versionOf(name: string, require: NodeJS.Require): string {
  const candidates = require.resolve.paths(name)!.map((folder) => join(folder, name, 'package.json'));
  const { version } = JSON.parse(readFileSync(candidates.find(existsSync)!, 'utf8')) as { version: string };
  return `${name} ${version}`;
}
