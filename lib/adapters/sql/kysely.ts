import {
  CompiledQuery,
  Kysely,
  type DatabaseConnection,
  type Driver,
  type KyselyPlugin,
  type QueryResult,
} from 'kysely';
import type { Lease } from './lease.js';
import type { Connection, Pool } from './pool.js';
import { commit, control, rollBack, type Session } from './session.js';

/** Borrows connections from an app's own Kysely. Its plugins are passed by, and it is never destroyed. */
export function poolOfKysely<Schema>(kysely: Kysely<Schema>): Pool {
  const executor = kysely.getExecutor();
  return {
    acquire: () =>
      new Promise((resolve, reject) => {
        executor
          .provideConnection((connection) => new Promise<void>((release) => resolve(borrowed(connection, release))))
          .catch(reject);
      }),
    close() {},
  };
}

function borrowed(connection: DatabaseConnection, release: () => void): Connection {
  const execute = async (sql: string, parameters: readonly unknown[] = []): Promise<QueryResult<unknown>> =>
    connection.executeQuery(CompiledQuery.raw(sql, [...parameters]));
  let last: Promise<unknown> = Promise.resolve();
  return {
    async run({ sql }, parameters) {
      const { rows, numAffectedRows, insertId } = await (last = execute(sql, parameters));
      return { rows, insertId, changes: numAffectedRows === undefined ? undefined : Number(numAffectedRows) };
    },
    release,
    // Kysely has no way to close one connection, so it is held until it is clean or dead.
    abandon: () =>
      void Promise.allSettled([last])
        .then(() => execute('rollback'))
        .then(release, release),
  };
}

/** A Kysely whose queries go through the session, and so are part of the transaction that their caller is inside. */
export function kyselyOfSession<Schema>(session: Session, plugins: readonly KyselyPlugin[]): Kysely<Schema> {
  const { kysely: stock } = session.dialect;
  return new Kysely({
    plugins: [...plugins],
    dialect: {
      createDriver: () => sessionDriver(session),
      createAdapter: () => stock.createAdapter(),
      createQueryCompiler: () => stock.createQueryCompiler(),
      createIntrospector: (db) => stock.createIntrospector(db),
    },
  });
}

class SessionConnection implements DatabaseConnection {
  constructor(
    readonly lease: Lease,
    /** The lease is that of an open transaction, which a transaction on this connection joins. */
    readonly isJoined: boolean,
  ) {}

  async executeQuery<R>({ sql, parameters }: CompiledQuery): Promise<QueryResult<R>> {
    const { rows, changes, insertId } = await this.lease.run({ sql }, parameters);
    return { rows: rows as R[], insertId, numAffectedRows: changes === undefined ? undefined : BigInt(changes) };
  }

  streamQuery(): never {
    throw new Error('db.kysely cannot stream. Use a Kysely instance of your own for that.');
  }
}

function sessionDriver(session: Session): Driver {
  const savepoint =
    (verb: string) =>
    async ({ lease }: SessionConnection, name: string): Promise<void> => {
      await lease.run(control(`${verb} ${session.dialect.quote(name)}`));
    };
  return {
    init: () => Promise.resolve(),
    acquireConnection() {
      const open = session.current();
      return Promise.resolve(new SessionConnection(open?.lease ?? session.lease(), open !== undefined));
    },
    releaseConnection: ({ lease, isJoined }: SessionConnection) =>
      Promise.resolve(isJoined ? undefined : lease.release()),
    async beginTransaction({ lease, isJoined }: SessionConnection, settings) {
      if (!isJoined) for (const sql of session.dialect.begin(settings)) await lease.run(control(sql));
    },
    async commitTransaction({ lease, isJoined }: SessionConnection) {
      if (!isJoined) await commit(lease);
    },
    async rollbackTransaction({ lease, isJoined }: SessionConnection) {
      if (!isJoined) await rollBack(lease);
    },
    savepoint: savepoint('savepoint'),
    rollbackToSavepoint: savepoint('rollback to savepoint'),
    releaseSavepoint: savepoint('release savepoint'),
    destroy: session.close,
  };
}
