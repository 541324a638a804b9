import type { Awaitable } from '../../core/objects.js';

export interface PoolSettings {
  readonly timeoutMs: number;
  readonly poolSize: number;
  readonly create: boolean;
}

export interface Command {
  readonly sql: string;
  /**
   * - `select`, `change`: one of the adapter's statements, which is worth keeping prepared
   * - `control`: begins or ends a transaction or a savepoint
   * - `script`: any number of statements, without parameters or a result
   * - left out: anything else, such as the app's own SQL
   */
  readonly kind?: 'select' | 'change' | 'control' | 'script';
}

export interface Result {
  readonly rows: readonly unknown[];
  readonly changes?: number;
  readonly insertId?: bigint;
}

/** A connection that has one user, and is given one command at a time. */
export interface Connection {
  run(command: Command, parameters: readonly unknown[]): Awaitable<Result>;
  release(): void;
  /** Instead of `release`, when a command or a transaction may be unfinished. The transaction is rolled back. */
  abandon(): void;
}

/** A source of connections. An embedded database answers without promises whenever it can. */
export interface Pool {
  acquire(): Awaitable<Connection>;
  close(): Awaitable<void>;
}

/** Waits until the promise has settled, but no longer than `timeoutMs`. */
export function settledWithin(timeoutMs: number, promise: Promise<unknown>): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs);
    void Promise.allSettled([promise]).then(() => resolve(clearTimeout(timer)));
  });
}

/** Waits for the statement that sets up a new connection, which is given up if that fails or hangs. */
export async function readyWithin(timeoutMs: number, connection: Connection, setUp: Promise<unknown>): Promise<void> {
  let failure: Error | undefined = new Error(`No answer within ${timeoutMs} ms.`);
  const outcome = setUp.then(
    () => (failure = undefined),
    (error: Error) => (failure = error),
  );
  await settledWithin(timeoutMs, outcome);
  if (!failure) return;
  connection.abandon();
  throw failure;
}
