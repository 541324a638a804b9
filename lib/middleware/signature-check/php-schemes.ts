import { hash } from 'node:crypto';
import { checkOptions, is } from '../../core/options.js';
import { phpBody, phpForm, phpJson, phpNumber, type PhpValue } from './php-values.js';
import { hmac, requiredHeader, type SignatureScheme, type SignedRequest } from './scheme.js';

export interface Md5Options {
  /** The query or route parameter that holds the signature. Default: `sign`. */
  readonly param?: string;
}

type Entry = [string, PhpValue];

function md5Scheme(
  name: string,
  options: Md5Options,
  spell: (entries: Entry[]) => string,
  compute: SignatureScheme['compute'],
): SignatureScheme {
  checkOptions(name, options, { param: is.text });
  const { param = 'sign' } = options;

  function gather(request: SignedRequest): { signature: PhpValue | undefined; content: string } {
    const values = phpForm(/\?(.*)/s.exec(request.url)?.[1] ?? '');
    const signature = (request.params[param] as string | undefined) ?? values.get(param);
    for (const [key, value] of phpBody(request)) values.set(key, value);
    values.delete(param);
    for (const [key, value] of Object.entries(request.params)) {
      if (key === param || typeof value !== 'string') continue;
      // Otherwise a signature for /goods/1 would pass at /goods/2 with id=1 in the body.
      if (!values.has(key)) values.set(key, value);
      else if (phpString(values.get(key)!) !== value)
        throw new Error(`The parameter "${key}" differs from the route's.`);
    }
    if (
      values.size > 1 &&
      [...values.keys()].some((key) => Number.isFinite(parseFloat(key)) && Number.isFinite(Number(key)))
    ) {
      throw new Error('PHP versions sort numeric keys differently, so they cannot be signed.');
    }
    return {
      signature,
      content: spell([...values].sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)))),
    };
  }
  return {
    compute,
    read(request) {
      const { signature, content } = gather(request);
      if (typeof signature !== 'string') throw new Error(`The parameter "${param}" is missing.`);
      return { signatures: [signature.toLowerCase()], content };
    },
    write: (request, sign) => ({ query: { [param]: sign(gather(request).content) } }),
  };
}

/** PHP's conversion to a string, which keeps 14 digits of a float. */
function phpString(value: PhpValue): string {
  if (value instanceof Map) throw new Error('A nested value cannot be signed.');
  if (typeof value === 'number' && Number(value.toPrecision(14)) !== value)
    throw new Error('A float has too many digits to be signed.');
  if (typeof value === 'number' || typeof value === 'bigint') return phpNumber(value);
  return value === true ? '1' : value || '';
}

/** For deployed PHP clients: md5 of the secret and the parameters' values, sorted by key and joined with commas. */
export function md5Values(options: Md5Options = {}): SignatureScheme {
  const spell = (entries: Entry[]): string => entries.map(([, value]) => phpString(value)).join();
  return md5Scheme('md5Values', options, spell, (content, secret) =>
    hash('md5', secret.toString() + content.toString()),
  );
}

/** For deployed PHP clients: md5 of the sorted `key=json` pairs, followed by the secret's. */
export function md5Pairs(options: Md5Options = {}): SignatureScheme {
  const spell = (entries: Entry[]): string => entries.map(([key, value]) => `${key}=${phpJson(value)}&`).join('');
  return md5Scheme('md5Pairs', options, spell, (content, secret) =>
    hash('md5', `${content.toString()}secret=${phpJson(secret.toString())}`),
  );
}

/** For deployed PHP clients: HMAC-SHA256 of PHP's JSON of the body, by default in `X-API-TOKEN`. */
export function hmacJson(options: { readonly header?: string } = {}): SignatureScheme {
  checkOptions('hmacJson', options, { header: is.headerName });
  const { header = 'X-API-TOKEN' } = options;
  return {
    compute: (content, secret) => hmac(content, secret, 'hex'),
    read: (request) => ({
      signatures: [requiredHeader(request, header).toLowerCase()],
      content: phpJson(phpBody(request)),
    }),
    write: (request, sign) => ({ headers: { [header]: sign(phpJson(phpBody(request))) } }),
  };
}
