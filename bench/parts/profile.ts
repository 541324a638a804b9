import type { Datasets } from '../data/datasets.js';
import { benchFile } from '../harness/processes.js';
import { warmUp, type Timing } from '../harness/rounds.js';
import { withServers } from '../harness/server.js';
import { load } from '../harness/wrk.js';
import { setupsOf, type Scenario } from './scenarios.js';

/** Profiles our server after its warm-up, for as long as its rounds would take, and gives the file's path. */
export async function profile(scenario: Scenario, data: Datasets, { rounds, seconds }: Timing): Promise<string> {
  const file = benchFile(`${scenario.name}.cpuprofile`);
  const { call } = scenario.entrants[1];
  await withServers([setupsOf(scenario, data)[1]!], async ([server]) => {
    await warmUp(server!.url, call, seconds);
    await server!.ask('startProfile');
    await load(server!.url, call, rounds * seconds);
    await server!.ask('saveProfile', file);
  });
  return file;
}
