import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** Starts a program of the demo on a free port, and gives what it printed once it listens. */
export async function startProgram(file, ...args) {
  const child = spawn(process.execPath, ['--import', 'tsx', file, '--port', '0', ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exit = once(child, 'exit');
  const [chunk] = await Promise.race([once(child.stdout, 'data'), exit]);
  const output = String(chunk);
  const url = /http:\/\/127\.0\.0\.1:\d+/.exec(output)?.[0];
  if (!url) throw new Error(`${file} did not start: ${output}`);
  return { url, output, stop: (signal = 'SIGTERM') => (child.kill(signal), exit) };
}
