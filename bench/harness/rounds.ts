import type { Call } from './call.js';
import { load, type Sample } from './wrk.js';

export interface Timing {
  readonly rounds: number;
  readonly seconds: number;
}

export interface Target {
  readonly url: string;
  readonly call: Call;
}

/** Longer than a round, because V8's compiler shares the one core with the requests. */
export async function warmUp(url: string, call: Call, seconds: number): Promise<void> {
  await load(url, call, 2 * seconds);
}

/** Warms each target up, and then gives its samples, one for each round. */
export async function runRounds(targets: readonly Target[], { rounds, seconds }: Timing): Promise<Sample[][]> {
  for (const { url, call } of targets) await warmUp(url, call, seconds);

  const samples = targets.map((): Sample[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < targets.length; turn++) {
      // Each round starts with another target, so that a drift in the machine's speed favours none.
      const index = (round + turn) % targets.length;
      const { url, call } = targets[index]!;
      samples[index]!.push(await load(url, call, seconds));
    }
  }
  return samples;
}
