import type { Request } from 'express';
import { stateOf } from './state.js';

/**
 * Who is calling: what an authentication method found. Declare your own members by augmentation:
 *
 * @example
 * declare module 'express-rest-stack' {
 *   interface Identity { tenantId: number }
 * }
 */
export interface Identity {
  readonly id: string | number;
  readonly [member: string]: unknown;
}

/** What every callback is given. */
export interface Context {
  readonly req: Request;
  /** `undefined` for a guest. */
  readonly identity: Identity | undefined;
  /** The name of the controller's action; `undefined` outside a controller. */
  readonly action: string | undefined;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the way that Express's types are extended
  namespace Express {
    interface Request {
      /** Set by `authenticator()`. */
      identity?: Identity;
    }
  }
}

/** @internal Outside a request, a callback that reads one fails with the reason, rather than act on a missing value. */
export const NO_REQUEST: Request = new Proxy({} as Request, {
  get() {
    throw new TypeError('A callback of a resource reads "req", but it was called outside a request.');
  },
});

export function contextOf(req: Request): Context {
  return { req, identity: req.identity, action: stateOf(req).action };
}
