import { checkOptions, is } from '../core/options.js';
import type { AllowanceStore } from './allowances.js';
import type { ClaimStore } from './claims.js';

/** A node-redis or an ioredis client. */
export type RedisClient =
  | { readonly isReady: boolean; sendCommand(args: string[]): Promise<unknown> }
  | { readonly status: string; call(command: string, ...args: string[]): Promise<unknown> };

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

/**
 * Allowances, nonces and idempotency records that several processes share, on the app's own client.
 *
 * @example
 * app.use(rateLimiter({ limit: 100, windowMs: 60_000, store: redisStore(client) }));
 */
export function redisStore(client: RedisClient, options: RedisStoreOptions = {}): AllowanceStore & ClaimStore {
  checkOptions('redisStore', options, { prefix: is.string });
  if (!is.object.test(client) || !('sendCommand' in client || 'call' in client)) {
    throw new TypeError('redisStore: expected a node-redis or an ioredis client.');
  }
  const prefix = `${options.prefix ?? 'rest-stack:'}v1:`;

  async function run(command: string, ...args: string[]): Promise<unknown> {
    // A client would queue the command and run it after the outage, when its request is long refused.
    if ('call' in client ? !['ready', 'wait'].includes(client.status) : !client.isReady)
      throw new Error('Redis is not connected.');
    return 'call' in client ? client.call(command, ...args) : client.sendCommand([command, ...args]);
  }
  return {
    take: async (key, { limit, windowMs }, cost) =>
      Number(await run('EVAL', TAKE, '1', prefix + key, String(limit), String(windowMs), String(cost))),
    claim: async (key, value, ttlMs) =>
      ((await run('EVAL', CLAIM, '1', prefix + key, value, String(ttlMs))) as string | null) ?? undefined,
    replace: async (key, value, ttlMs) => void (await run('SET', prefix + key, value, 'PX', String(ttlMs))),
    release: async (key) => void (await run('DEL', prefix + key)),
  };
}
