import type { Awaitable } from '../core/objects.js';

/** Expiring values that the first to ask gets to set: nonces and idempotency records. */
export interface ClaimStore {
  /** Sets the value and gives `undefined` if the key is free, and otherwise gives the value there. It is atomic. */
  claim(key: string, value: string, ttlMs: number): Awaitable<string | undefined>;
  replace(key: string, value: string, ttlMs: number): Awaitable<void>;
  release(key: string): Awaitable<void>;
}

const CAPACITY = 64 * 1024 * 1024;
const ENTRY_OVERHEAD = 150;

/** When it is full it refuses new claims, because forgetting a live one would let a replay through. */
export function memoryClaims(): ClaimStore {
  const entries = new Map<string, { value: string; expires: number }>();
  let size = 0;

  function release(key: string): void {
    const entry = entries.get(key);
    if (entry) size -= key.length + entry.value.length + ENTRY_OVERHEAD;
    entries.delete(key);
  }
  function replace(key: string, value: string, ttlMs: number): void {
    release(key);
    entries.set(key, { value, expires: Date.now() + ttlMs });
    size += key.length + value.length + ENTRY_OVERHEAD;
  }
  function claim(key: string, value: string, ttlMs: number): string | undefined {
    const now = Date.now();
    // Entries are in the order of their writing, which is close to that of their expiry.
    for (const [oldest, { expires }] of entries) {
      if (expires <= now) release(oldest);
      else if (size <= CAPACITY) break;
    }
    const entry = entries.get(key);
    if (entry && entry.expires > now) return entry.value;
    if (size > CAPACITY) throw new Error('The memory store is full. Use a shared store, such as redisStore().');
    replace(key, value, ttlMs);
    return undefined;
  }
  return { claim, replace, release };
}
