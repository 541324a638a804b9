import type { Server } from 'node:http';

export interface Setup {
  /** The module in this folder that serves. */
  readonly contender: 'ours' | 'baseline' | 'feathers';
  /** A `sqlite:` or `postgres:` URL. */
  readonly database: string;
  readonly guarded?: boolean;
}

/** What each contender exports as `serve`. It listens on a free port of `HOST`. */
export type Serve = (setup: Setup) => Server | Promise<Server>;

export const HOST = '127.0.0.1';
export const POOL_SIZE = 10;
