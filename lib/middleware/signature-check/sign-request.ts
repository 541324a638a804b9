import { checkOptions, is, required, rule } from '../../core/options.js';
import { SCHEME, SECRET } from './index.js';
import type { Secret, SignatureScheme } from './scheme.js';

export interface SignRequestOptions {
  readonly scheme: SignatureScheme;
  readonly secret: Secret;
  readonly keyId?: string;
  /** Default: `POST` with a body, and `GET` without. */
  readonly method?: string;
  /** Absolute. */
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** The route's parameters, for the schemes that sign them. */
  readonly params?: Readonly<Record<string, string>>;
}

/**
 * The client's half of a scheme: the request with its signature added.
 *
 * @example
 * const { url, ...init } = signRequest({ scheme: messageSignature(), secret, url: 'https://api.example.com/orders' });
 * await fetch(url, init);
 */
export function signRequest(options: SignRequestOptions): {
  url: string;
  method: string;
  headers: Record<string, string>;
  body?: Buffer<ArrayBuffer>;
} {
  checkOptions('signRequest', options, {
    scheme: required(SCHEME),
    secret: required(SECRET),
    keyId: is.text,
    method: is.text,
    url: required(rule('an absolute URL', (value) => typeof value === 'string' && URL.canParse(value))),
    headers: is.mapOf(is.string),
    body: is.either(
      is.string,
      rule('bytes', (value) => value instanceof Uint8Array),
    ),
    params: is.mapOf(is.string),
  });
  const { scheme, secret, keyId, params = {} } = options;
  if (!scheme.write) throw new TypeError('signRequest: the scheme has no "write" function.');
  const body = options.body === undefined ? undefined : Buffer.from(options.body);
  const method = options.method?.toUpperCase() ?? (body ? 'POST' : 'GET');
  const headers = Object.fromEntries(
    Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value.trim()]),
  );
  const url = Object.assign(new URL(options.url), { hash: '' });
  // fetch() would not send a question mark with nothing after it.
  if (url.search === '') url.search = '';

  const request = { method, url: url.href, headers, params, body: body ?? Buffer.alloc(0) };
  const parts = scheme.write(request, (content) => scheme.compute(content, secret), keyId);
  for (const [name, value] of Object.entries(parts.query ?? {})) url.searchParams.set(name, value);
  return { url: url.href, method, headers: { ...headers, ...parts.headers }, body };
}
