import { checkOptions, is } from '../core/options.js';
import type { AllowanceStore } from './allowances.js';
import type { ClaimStore } from './claims.js';

/** A client, pool, cluster or sentinel of node-redis, or a client or cluster of ioredis. */
export type RedisClient =
  | {
      readonly isOpen: boolean;
      readonly isReady?: boolean;
      eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
    }
  | { readonly status: string; eval(script: string, keyCount: number, ...args: string[]): Promise<unknown> };

export interface RedisStoreOptions {
  /** Starts every key. Default: `rest-stack:`. */
  readonly prefix?: string;
}

// The clock is Redis's own, so that the processes' clocks need not agree.
const TAKE = `
  local limit, window, cost = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)
  local last = redis.call('HMGET', KEYS[1], 'used', 'at')
  local used = last[1] and math.max(0, last[1] - math.max(0, now - last[2]) * limit / window) or 0
  if cost > 0 and used + 1 <= limit then
    redis.call('HSET', KEYS[1], 'used', used + cost, 'at', now)
    redis.call('PEXPIRE', KEYS[1], ARGV[2])
  end
  return string.format('%.17g', used)`;

const CLAIM = `
  local value = redis.call('GET', KEYS[1])
  if not value then redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
  return value`;

const REPLACE = `redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])`;
const RELEASE = `redis.call('DEL', KEYS[1])`;

/**
 * Allowances, nonces and idempotency records that several processes share, on the app's own client.
 *
 * @example
 * app.use(rateLimiter({ limit: 100, windowMs: 60_000, store: redisStore(client) }));
 */
export function redisStore(client: RedisClient, options: RedisStoreOptions = {}): AllowanceStore & ClaimStore {
  checkOptions('redisStore', options, { prefix: is.string });
  if (!is.object.test(client) || !is.function.test((client as { eval?: unknown }).eval)) {
    throw new TypeError('redisStore: expected a node-redis or an ioredis client.');
  }
  const prefix = `${options.prefix ?? 'rest-stack:'}v1:`;

  /** All are scripts, because `eval` is called alike on every kind of client, which routes and prefixes the key. */
  async function run(script: string, key: string, ...values: (string | number)[]): Promise<string | undefined> {
    // A client would queue the command and run it after the outage, when its request is long refused.
    const isReady = 'status' in client ? ['ready', 'wait'].includes(client.status) : (client.isReady ?? client.isOpen);
    if (!isReady) throw new Error('Redis is not connected.');
    const args = values.map(String);
    const reply = await ('status' in client
      ? client.eval(script, 1, prefix + key, ...args)
      : client.eval(script, { keys: [prefix + key], arguments: args }));
    // The app may have told its client to give Buffers.
    return (reply as string | Buffer | null)?.toString();
  }
  return {
    take: async (key, { limit, windowMs }, cost) => Number(await run(TAKE, key, limit, windowMs, cost)),
    claim: (key, value, ttlMs) => run(CLAIM, key, value, ttlMs),
    replace: async (key, value, ttlMs) => void (await run(REPLACE, key, value, ttlMs)),
    release: async (key) => void (await run(RELEASE, key)),
  };
}
