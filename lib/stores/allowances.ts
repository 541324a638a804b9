import { LRUCache } from 'lru-cache';
import type { Awaitable } from '../core/objects.js';

export interface Rate {
  readonly limit: number;
  readonly windowMs: number;
}

/** Allowances that refill evenly: `limit` units in each `windowMs`. */
export interface AllowanceStore {
  /**
   * Gives the units in use before this call, which may be a fraction, and takes `cost` more if a whole one is free.
   * The two are one atomic step.
   */
  take(key: string, rate: Rate, cost: 0 | 1): Awaitable<number>;
}

export const hasRoom = (used: number, { limit }: Rate): boolean => used + 1 <= limit;

/** The time until `units` have come back. */
export const refillMs = (units: number, { limit, windowMs }: Rate): number => (units * windowMs) / limit;

/** Beyond 100,000 callers, the one that has been quiet longest is forgotten. */
export function memoryAllowances(): AllowanceStore {
  const entries = new LRUCache<string, { used: number; at: number }>({ maxSize: 100_000, sizeCalculation: () => 1 });
  return {
    take(key, rate, cost) {
      const now = Date.now();
      const last = entries.get(key);
      const used = last ? Math.max(0, last.used - (Math.max(0, now - last.at) * rate.limit) / rate.windowMs) : 0;
      if (cost > 0 && hasRoom(used, rate)) entries.set(key, { used: used + cost, at: now });
      return used;
    },
  };
}
