import type { Datasets } from '../data/datasets.js';
import { p99, rate, ratio } from '../harness/figures.js';
import { progress, table } from '../harness/report.js';
import { runRounds, type Timing } from '../harness/rounds.js';
import { withServers } from '../harness/server.js';
import { setupsOf, type Scenario } from './scenarios.js';

const HEAD = ['Scenario', 'Contender', 'Requests/s', 'Ratio', 'Spread', 'p99 (ms)'];
const LEGEND =
  'Figures are medians of the rounds. A ratio is to the first row of its scenario in the same round, ' +
  'and the spread is the lowest and highest ratio.';

export async function compare(scenarios: readonly Scenario[], data: Datasets, timing: Timing): Promise<string> {
  const rows: string[][] = [];
  for (const scenario of scenarios) rows.push(...(await measure(scenario, data, timing)));
  return `${table(HEAD, rows, 2)}\n\n${LEGEND}`;
}

async function measure(scenario: Scenario, data: Datasets, timing: Timing): Promise<string[][]> {
  const { name, title, entrants } = scenario;
  progress(`Measuring ${name}`);
  const results = await withServers(setupsOf(scenario, data), (servers) => {
    const targets = entrants.map(({ call }, index) => ({ url: servers[index]!.url, call }));
    return runRounds(targets, timing);
  });
  return results.map((samples, index) => [
    index === 0 ? title : '',
    entrants[index]!.label,
    rate(samples),
    ...(index === 0 ? ['', ''] : ratio(samples, results[0]!)),
    p99(samples),
  ]);
}
