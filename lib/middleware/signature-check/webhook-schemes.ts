import { getHashes, randomUUID } from 'node:crypto';
import { checkOptions, is, rule } from '../../core/options.js';
import { checkFresh, hmac, requiredHeader, TOLERANCE_MS, unixSeconds, type SignatureScheme } from './scheme.js';

export interface HmacBodyOptions {
  /** Default: `X-Signature`. */
  readonly header?: string;
  /** What stands before the signature, such as `sha256=`. */
  readonly prefix?: string;
  /** Default: `hex`. */
  readonly encoding?: 'hex' | 'base64' | 'base64url';
  /** Default: `sha256`. */
  readonly algorithm?: string;
  /** A header of Unix seconds. `TIMESTAMP.BODY` is then signed, and an old request is refused. */
  readonly timestampHeader?: string;
  /** Default: five minutes. */
  readonly toleranceMs?: number;
}

const joined = (start: string, body: Buffer): Buffer => Buffer.concat([Buffer.from(`${start}.`), body]);

/**
 * An HMAC of the body in a header, as GitHub and Shopify send.
 *
 * @example
 * hmacBody({ header: 'X-Hub-Signature-256', prefix: 'sha256=' })
 */
export function hmacBody(options: HmacBodyOptions = {}): SignatureScheme {
  checkOptions('hmacBody', options, {
    header: is.headerName,
    prefix: is.string,
    encoding: is.oneOf('hex', 'base64', 'base64url'),
    algorithm: rule(
      'a hash, such as sha256',
      (value) => typeof value === 'string' && getHashes().includes(value.toLowerCase()),
    ),
    timestampHeader: is.headerName,
    toleranceMs: is.positiveInteger,
  });
  const {
    header = 'X-Signature',
    prefix = '',
    encoding = 'hex',
    algorithm,
    timestampHeader,
    toleranceMs = TOLERANCE_MS,
  } = options;
  return {
    compute: (content, secret) => hmac(content, secret, encoding, algorithm),
    read(request) {
      const value = requiredHeader(request, header);
      if (!value.startsWith(prefix)) throw new Error(`${header} must start with ${prefix}`);
      const signatures = [encoding === 'hex' ? value.slice(prefix.length).toLowerCase() : value.slice(prefix.length)];
      if (!timestampHeader) return { signatures, content: request.body };
      const timestamp = requiredHeader(request, timestampHeader);
      checkFresh(timestamp, toleranceMs);
      return { signatures, content: joined(timestamp, request.body) };
    },
    write({ body }, sign) {
      const timestamp = String(unixSeconds());
      if (!timestampHeader) return { headers: { [header]: prefix + sign(body) } };
      return { headers: { [header]: prefix + sign(joined(timestamp, body)), [timestampHeader]: timestamp } };
    },
  };
}

/** The symmetric signatures of Standard Webhooks. The secret is base64, with or without `whsec_`. */
export function standardWebhooks(options: Pick<HmacBodyOptions, 'toleranceMs'> = {}): SignatureScheme {
  checkOptions('standardWebhooks', options, { toleranceMs: is.positiveInteger });
  return {
    compute(content, secret) {
      if (typeof secret !== 'string') return hmac(content, secret, 'base64');
      const encoded = secret.replace(/^whsec_/, '');
      if (!/^[a-z\d+/]{2,}=*$/i.test(encoded))
        throw new TypeError('standardWebhooks: the secret must be base64, with or without whsec_.');
      return hmac(content, Buffer.from(encoded, 'base64'), 'base64');
    },
    read(request) {
      const timestamp = requiredHeader(request, 'webhook-timestamp');
      checkFresh(timestamp, options.toleranceMs ?? TOLERANCE_MS);
      const entries = requiredHeader(request, 'webhook-signature').split(' ');
      const signatures = entries.filter((entry) => entry.startsWith('v1,')).map((entry) => entry.slice(3));
      return { signatures, content: joined(`${requiredHeader(request, 'webhook-id')}.${timestamp}`, request.body) };
    },
    write({ headers, body }, sign) {
      const id = headers['webhook-id'] ?? `msg_${randomUUID()}`;
      const timestamp = String(unixSeconds());
      const signature = `v1,${sign(joined(`${id}.${timestamp}`, body))}`;
      return { headers: { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signature } };
    },
  };
}
