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

/** The user whom the host app has signed in, where Passport and express-session apps keep one. */
export function hostUser(req: Request): object | undefined {
  const { user, session } = req as { user?: object; session?: { user?: object } };
  return user ?? session?.user;
}
