import { isList, type Awaitable } from '../../core/objects.js';
import { checkOptions, is, required, rule } from '../../core/options.js';
import type { Context, Identity } from '../../http/context.js';
import type { SecurityScheme } from '../../http/description.js';

/** What a lookup gives: the caller, as any object, or nobody. */
export type Found = Awaitable<object | null | undefined | false>;

/** Finds the owner of a token, which is never empty. */
export type FindIdentity = (token: string, context: Context) => Found;

interface Advertised {
  /** Its `WWW-Authenticate` challenge, such as `Device realm="api"`. */
  readonly challenge?: string;
  /** What the OpenAPI document says of it. */
  readonly securityScheme?: SecurityScheme;
}

/**
 * A way for callers to prove who they are.
 *
 * @example
 * const deviceAuth: AuthMethod = {
 *   credentials: ({ req }) => req.get('X-Device'),
 *   findIdentity: (serial) => devices.get(serial),
 * };
 */
export interface AuthMethod extends Advertised {
  /** What the request presents. With `undefined` or `null` the next method is tried; an empty string is wrong. */
  readonly credentials: (context: Context) => Awaitable<string | null | undefined>;
  readonly findIdentity: FindIdentity;
}

/** Takes over a user whom the host app has already recognised, so it has no credentials that could be wrong. */
export interface SessionMethod extends Advertised {
  readonly adopt: (context: Context) => Promise<Identity | undefined>;
}

export type Method = AuthMethod | SessionMethod;

export const REALM = rule('printable ASCII text', (value) => typeof value === 'string' && /^[ -~]+$/.test(value));

const METHOD_RULES = {
  credentials: required(is.function),
  findIdentity: required(is.function),
  securityScheme: is.object,
  challenge: rule(
    'a scheme and its parameters in ASCII, such as \'Device realm="api"\'',
    (value) => typeof value === 'string' && /^[\w!#$%&'*+.^`|~-]+(?: [ -~]+)?$/.test(value),
  ),
};

export function checkMethod(method: Method, position: number): void {
  if (!('adopt' in method)) checkOptions(`authenticator, methods[${position}]`, method, METHOD_RULES);
}

export function challengeOf(scheme: string, realm = 'api', parameters: Record<string, string> = {}): string {
  const pairs = Object.entries({ realm, ...parameters });
  return `${scheme} ${pairs.map(([name, value]) => `${name}="${value.replace(/["\\]/g, '\\$&')}"`).join(', ')}`;
}

export function toIdentity(found: unknown): Identity | undefined {
  // The rows of a query that found nobody are an object too.
  if (isList(found)) throw new TypeError('authenticator: a lookup gave a list. Return one user, or undefined.');
  return typeof found === 'object' && found !== null ? (found as Identity) : undefined;
}
