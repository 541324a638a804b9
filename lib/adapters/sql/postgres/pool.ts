import { hash } from 'node:crypto';
import type * as Pg from 'pg';
import { ModelError } from '../../../core/model.js';
import { remembered } from '../../../core/objects.js';
import { loadPeer } from '../../../core/peers.js';
import { readyWithin, settledWithin, type Connection, type Pool, type PoolSettings } from '../pool.js';

// The server keeps a connection's prepared statements until it closes, so a connection that is full is replaced.
const MOST_STATEMENTS = 250;
const LONGEST_PREPARED = 10_000;
/** The server lacks a statement that this connection has prepared, or has one that it has not. */
const OUT_OF_STEP = new Set<unknown>(['26000', '42P05']);

export function postgresPool(connectionString: string, { timeoutMs, poolSize }: PoolSettings): Pool {
  const pg = loadPeer<typeof Pg>('openDatabase on PostgreSQL', 'pg');
  const pool = new pg.Pool({ connectionString, max: poolSize, connectionTimeoutMillis: timeoutMs, keepAlive: true });
  const connections = new Map<Pg.PoolClient, Connection>();
  const statements = { arePrepared: true };
  // An error event without a listener would end the process. The pool drops the connection, and a query on it fails.
  const ignore = (): void => {};
  pool.on('error', ignore);
  pool.on('connect', (client) => client.on('error', ignore).on('end', () => connections.delete(client)));

  async function prepare(client: Pg.PoolClient): Promise<Connection> {
    const connection = postgresConnection(client, statements);
    connections.set(client, connection);
    // So that the server, too, gives up a statement that nobody waits for any more.
    await readyWithin(timeoutMs, connection, client.query(`set statement_timeout = ${timeoutMs}`));
    return connection;
  }

  return {
    async acquire() {
      const client = await pool.connect();
      return connections.get(client) ?? prepare(client);
    },
    async close() {
      const closed = [...connections.keys()].map((client) => new Promise((resolve) => client.once('end', resolve)));
      await settledWithin(timeoutMs, Promise.all([pool.end(), ...closed]));
      for (const client of connections.keys()) (client as unknown as Pg.Client).connection.stream.destroy();
    },
  };
}

function postgresConnection(client: Pg.PoolClient, statements: { arePrepared: boolean }): Connection {
  const names = new Map<string, string>();

  function nameOf(sql: string): string | undefined {
    if (!statements.arePrepared || sql.length > LONGEST_PREPARED) return undefined;
    // A pooler such as PgBouncer shares the server's sessions, so a name must mean the same on every connection.
    return remembered(names, sql, () => hash('sha256', sql, 'base64url'));
  }

  return {
    async run({ sql: text, kind }, parameters) {
      const values = parameters as unknown[];
      const name = kind === 'select' || kind === 'change' ? nameOf(text) : undefined;
      try {
        const { rows = [], rowCount, command } = await client.query<object>({ name, text, values });
        return { rows, changes: command === 'SELECT' ? undefined : (rowCount ?? undefined) };
      } catch (cause) {
        if (name === undefined || !OUT_OF_STEP.has((cause as Pg.DatabaseError).code)) throw cause;
        statements.arePrepared = false;
        throw new ModelError('unavailable', { cause });
      }
    },
    release: () => client.release(names.size >= MOST_STATEMENTS),
    abandon: () => client.release(true),
  };
}
