import { randomBytes } from 'node:crypto';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Sqlite from 'libsql';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { serviceUrl } from './services.js';

export type Engine = 'sqlite' | 'postgres' | 'mysql';

export interface ScratchDatabase {
  readonly url: string;
  /** Runs a script of one or more statements on a connection of its own. */
  run(script: string): Promise<void>;
  drop(): Promise<void>;
}

/** Makes an empty database with a name of its own, and runs `script` in it. Only SQLite needs no service. */
export async function scratchDatabase(engine: Engine, script?: string): Promise<ScratchDatabase> {
  const database = engine === 'sqlite' ? await scratchFile() : await scratchOnServer(engine);
  try {
    if (script) await database.run(script);
    return database;
  } catch (error) {
    await database.drop();
    throw error;
  }
}

/** A scratch copy of the Chinook sample in `SHARED_DIR`. Its names are snake_case on PostgreSQL alone. */
export async function chinookDatabase(engine: Engine): Promise<ScratchDatabase> {
  const folder = join(process.env.SHARED_DIR!, 'chinook');
  if (engine === 'sqlite') return scratchFile(join(folder, 'chinook.sqlite'));
  const script = await readFile(join(folder, `${engine}.sql`), 'utf8');
  // What comes before the first table drops, makes and selects a database with a fixed name.
  return scratchDatabase(engine, script.slice(script.indexOf('CREATE TABLE')));
}

async function scratchFile(original?: string): Promise<ScratchDatabase> {
  const folder = await mkdtemp(join(tmpdir(), 'rest-stack-'));
  const file = join(folder, 'scratch.sqlite');
  // Not copyFile, which would keep a read-only mode.
  await writeFile(file, original ? await readFile(original) : '');
  return {
    url: `sqlite:${file}`,
    async run(script) {
      const connection = new Sqlite(file);
      try {
        connection.exec(script);
      } finally {
        connection.close();
      }
    },
    drop: () => rm(folder, { recursive: true, force: true }),
  };
}

const SERVERS = {
  postgres: {
    variable: 'POSTGRES_URL',
    create: (name) => `create database ${name}`,
    drop: (name) => `drop database ${name} with (force)`,
    async run(url, script) {
      const client = new pg.Client(url);
      await client.connect();
      await client.query(script).finally(() => client.end());
    },
  },
  mysql: {
    variable: 'MYSQL_URL',
    create: (name) => `create database ${name} character set utf8mb4`,
    drop: (name) => `drop database ${name}`,
    async run(uri, script) {
      const connection = await mysql.createConnection({ uri, multipleStatements: true });
      await connection.query(script).finally(() => connection.end());
    },
  },
} as const;

async function scratchOnServer(engine: keyof typeof SERVERS): Promise<ScratchDatabase> {
  const { variable, create, drop, run } = SERVERS[engine];
  const server = serviceUrl(variable);
  const name = `scratch_${randomBytes(8).toString('hex')}`;
  await run(server, create(name));
  const url = Object.assign(new URL(server), { pathname: `/${name}` }).href;
  return { url, run: (script) => run(url, script), drop: () => run(server, drop(name)) };
}
