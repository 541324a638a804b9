import { createHmac } from 'node:crypto';

export const SECRET = 'a secret that guards nothing but a benchmark';

/** Every request is counted, and none refused. */
export const RATE = { limit: 1_000_000_000, windowMs: 60_000 };

const TOKEN = /^caller-(\d+)$/;

/** The lookup that both sets of guards call. It stores nothing, so any number of callers adds nothing to the heap. */
export function findCaller(token: string): { id: string } | undefined {
  const id = TOKEN.exec(token)?.[1];
  return id === undefined ? undefined : { id };
}

/** The headers that get a request past the guards. */
export function credentials(caller: number, body = ''): Record<string, string> {
  return {
    Authorization: `Bearer caller-${caller}`,
    'X-Signature': createHmac('sha256', SECRET).update(body).digest('hex'),
  };
}
