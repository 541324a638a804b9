import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { SCENARIOS } from './parts/scenarios.js';

export interface Options {
  readonly only: readonly string[];
  readonly rounds: number;
  readonly seconds: number;
  readonly requests: number;
  readonly profile: boolean;
  readonly help: boolean;
  readonly db: string | undefined;
  readonly postgres: string | undefined;
}

const NAMES = [...SCENARIOS.map(({ name }) => name), 'scale', 'memory'];

export const USAGE = `npm run bench -- [options]

  --only NAME[,NAME]  Default: all of ${NAMES.join(', ')}
  --rounds N          Default: 5
  --seconds N         Of each contender in each round. Its warm-up takes twice as long. Default: 3
  --requests N        Of the memory run. Default: 500000
  --profile           Write bench/NAME.cpuprofile of our server for each scenario of --only, and compare nothing
  --db FILE           A Chinook SQLite file, which is copied. Default: generated data of the same shape
  --postgres URL      A server on which a scratch database may be made. Default: POSTGRES_URL
  --better-sqlite3    Install and use it instead of libsql`;

export function readOptions(): Options {
  const { values } = parseArgs({
    options: {
      only: { type: 'string' },
      rounds: { type: 'string', default: '5' },
      seconds: { type: 'string', default: '3' },
      requests: { type: 'string', default: '500000' },
      profile: { type: 'boolean', default: false },
      help: { type: 'boolean', default: false },
      db: { type: 'string' },
      postgres: { type: 'string' },
      'better-sqlite3': { type: 'boolean' }, // start.js acts on it.
    },
  });

  const only = values.only?.split(',') ?? NAMES;
  const unknown = only.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) throw new Error(`--only takes ${NAMES.join(', ')}, not "${unknown}".`);
  if (values.profile && (only.includes('scale') || only.includes('memory'))) {
    throw new Error('--profile needs scenarios, as in --only page. It does not take scale or memory.');
  }

  // npm runs a script in the root, and tells where it was called.
  const db = values.db && resolve(process.env.INIT_CWD ?? '.', values.db);
  if (db && !existsSync(db)) throw new Error(`--db: the file ${db} does not exist.`);

  return {
    only,
    rounds: count('rounds', values.rounds),
    seconds: count('seconds', values.seconds),
    requests: count('requests', values.requests),
    profile: values.profile,
    help: values.help,
    db,
    postgres: values.postgres ?? process.env.POSTGRES_URL,
  };
}

function count(option: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} must be a whole number from 1, not "${text}".`);
  return Number(text);
}
