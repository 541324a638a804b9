import { openDatasets, type Datasets } from './data/datasets.js';
import { interruption } from './harness/processes.js';
import { progress, section } from './harness/report.js';
import { requireWrk } from './harness/wrk.js';
import { readOptions, USAGE, type Options } from './options.js';
import { checkScenario } from './parts/check.js';
import { compare } from './parts/compare.js';
import { describeEnvironment } from './parts/environment.js';
import { memory } from './parts/memory.js';
import { profile } from './parts/profile.js';
import { scale } from './parts/scale.js';
import { SCENARIOS, type Scenario } from './parts/scenarios.js';

async function bench(options: Options): Promise<void> {
  const chosen = SCENARIOS.filter(({ name }) => options.only.includes(name));
  const leftOut = options.postgres ? [] : chosen.filter(isOnPostgres);
  const scenarios = chosen.filter((scenario) => !leftOut.includes(scenario));
  if (scenarios.length > 0 || options.only.includes('scale')) requireWrk();

  const data = await openDatasets(options.db, scenarios.some(isOnPostgres) ? options.postgres : undefined);
  try {
    section('Environment', describeEnvironment(options, data, leftOut));
    await runParts(scenarios, data, options);
  } finally {
    await data.remove();
  }
}

async function runParts(scenarios: readonly Scenario[], data: Datasets, options: Options): Promise<void> {
  for (const scenario of scenarios) await checkScenario(scenario, data);
  if (options.profile) {
    for (const scenario of scenarios) progress(`Wrote ${await profile(scenario, data, options)}`);
    return;
  }
  if (scenarios.length > 0) section('Throughput', await compare(scenarios, data, options));
  if (options.only.includes('scale')) section('Scale', await scale(data, options));
  if (options.only.includes('memory')) section('Memory', await memory(data, options.requests));
}

const isOnPostgres = ({ storage }: Scenario): boolean => storage === 'postgres';

try {
  const options = readOptions();
  if (options.help) console.log(USAGE);
  else await bench(options);
} catch (error) {
  console.error(interruption.aborted ? 'Interrupted.' : (error as Error).message);
  process.exitCode = 1;
}
