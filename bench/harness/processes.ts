import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const controller = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => controller.abort());

/** Ends every child process, so that the run fails and cleans up on its way out. */
export const interruption = controller.signal;

/** A core for the servers and one for the load, if taskset is there and this process may use two. */
export const CORES = findCores();

/** The command and its arguments, changed to run on the core of that role. */
export function pinned(role: 'server' | 'load', command: string, args: readonly string[]): [string, string[]] {
  return CORES ? ['taskset', ['-c', String(CORES[role]), command, ...args]] : [command, [...args]];
}

/** The path of a file in the bench folder. This module runs from build/bench/harness. */
export const benchFile = (name: string): string => fileURLToPath(new URL(`../../../${name}`, import.meta.url));

function findCores(): { server: number; load: number } | undefined {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  if (status !== 0) return undefined;
  // A list such as 0-3,8.
  const cores = stdout.split(':').at(-1)!.split(/[,-]/).map(Number);
  return cores.length > 1 ? { load: cores[0]!, server: cores.at(-1)! } : undefined;
}
