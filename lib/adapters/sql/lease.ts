import { ModelError } from '../../core/model.js';
import type { Awaitable } from '../../core/objects.js';
import type { Dialect } from './dialect.js';
import type { Command, Connection, Pool, Result } from './pool.js';

export interface LeaseSettings {
  readonly dialect: Dialect;
  readonly timeoutMs: number;
  readonly onQuery?: (query: { readonly sql: string; readonly parameters: readonly unknown[] }) => void;
}

const unavailable = (cause: unknown): ModelError => new ModelError('unavailable', { cause });

/**
 * The use of one connection. Commands run in turn, each within the time-out, which for the first includes the wait
 * for the connection. Once the database has been unavailable every later command fails too, because a transaction
 * may have been lost with it.
 */
export class Lease {
  /** The last error of a command, even if its caller went on. */
  lastError: Error | undefined;
  #connection: Connection | undefined;
  #running: Promise<unknown> | undefined;
  #refusal: Error | undefined;

  constructor(
    private readonly pool: Pool,
    private readonly settings: LeaseSettings,
  ) {}

  run(command: Command, parameters: readonly unknown[] = []): Awaitable<Result> {
    const result = this.#running
      ? this.#running.then(() => this.#start(command, parameters))
      : this.#start(command, parameters);
    if (result instanceof Promise) {
      const done = (): void => {
        if (this.#running === running) this.#running = undefined;
      };
      const running = (this.#running = result.then(done, done));
    }
    return result;
  }

  release(): void {
    this.#end(this.#running ? 'abandon' : 'release');
  }

  abandon(): void {
    this.#end('abandon');
  }

  #end(how: 'release' | 'abandon'): void {
    this.#connection?.[how]();
    this.#connection = undefined;
    this.#refusal ??= ENDED;
  }

  #start(command: Command, parameters: readonly unknown[]): Awaitable<Result> {
    if (this.#refusal) throw this.#refusal;
    this.settings.onQuery?.({ sql: command.sql, parameters });
    try {
      const connection = this.#connection ?? this.pool.acquire();
      const result =
        connection instanceof Promise
          ? this.#runOnArrival(connection, command, parameters)
          : (this.#connection = connection).run(command, parameters);
      return result instanceof Promise ? this.#inTime(result) : result;
    } catch (error) {
      throw this.#failed(error);
    }
  }

  async #runOnArrival(pending: Promise<Connection>, command: Command, parameters: readonly unknown[]): Promise<Result> {
    const connection = await pending;
    if (!this.#refusal) return (this.#connection = connection).run(command, parameters);
    connection.release();
    throw this.#refusal;
  }

  #inTime(result: Promise<Result>): Promise<Result> {
    const { timeoutMs } = this.settings;
    return new Promise((resolve, reject) => {
      const fail = (error: unknown): void => reject(this.#failed(error));
      const timer = setTimeout(() => fail(unavailable(new Error(`No answer within ${timeoutMs} ms.`))), timeoutMs);
      void result.then(resolve, fail).then(() => clearTimeout(timer));
    });
  }

  #failed(error: unknown): Error {
    const isOurs = error instanceof ModelError;
    if (!isOurs && this.#connection && this.settings.dialect.classify(error)?.kind !== 'unavailable') {
      return (this.lastError = error as Error);
    }
    this.#refusal ??= isOurs ? error : unavailable(error);
    this.abandon();
    return this.#refusal;
  }
}

const ENDED = new Error('The transaction has ended. Await every query that is started inside it.');
