import type { Request } from 'express';
import { ipKeyGenerator } from 'express-rate-limit';

/** An IPv6 client owns a whole subnet, so that counts as one address. */
export const addressKey = (req: Request): string => `ip:${ipKeyGenerator(req.ip ?? '')}`;

/** The identity, or else the address. */
export function callerKey(req: Request): string {
  if (!req.identity) return addressKey(req);
  const id = String(req.identity.id ?? '');
  if (id === '' || id === '[object Object]') throw new TypeError('An identity needs an "id" to tell callers apart.');
  return `id:${id}`;
}
