import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import type { Setup } from '../contenders/contender.js';
import { interruption, pinned } from './processes.js';
import type { Commands } from './server-process.js';

export interface Server {
  readonly url: string;
  ask<Name extends keyof Commands>(
    name: Name,
    ...args: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>>;
  stop(): Promise<void>;
}

const ENTRY = fileURLToPath(new URL('server-process.js', import.meta.url));

/** Runs a new process for each setup while `use` lasts, so that no scenario trains the compiler for the next. */
export async function withServers<Result>(
  setups: readonly Setup[],
  use: (servers: readonly Server[]) => Promise<Result>,
): Promise<Result> {
  const servers: Server[] = [];
  try {
    for (const setup of setups) servers.push(await start(setup));
    return await use(servers);
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
}

async function start(setup: Setup): Promise<Server> {
  const command = pinned('server', process.execPath, ['--expose-gc', ENTRY, JSON.stringify(setup)]);
  const child = spawn(...command, { stdio: ['ignore', 2, 2, 'ipc'], signal: interruption });
  const ended = new Promise<void>((resolve) => child.on('exit', () => resolve()).on('error', () => resolve()));

  async function reply<Result>(): Promise<Result> {
    const event = await Promise.race([once(child, 'message'), ended]);
    if (!event) throw new Error(`The server "${setup.contender}" has ended.`);
    return (event[0] as { result: Result }).result;
  }

  return {
    url: await reply(),
    ask(name, ...args) {
      child.send([name, ...args]);
      return reply();
    },
    stop() {
      child.kill();
      return ended;
    },
  };
}
