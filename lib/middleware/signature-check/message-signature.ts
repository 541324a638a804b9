import { hash, randomUUID } from 'node:crypto';
import {
  isInnerList,
  parseDictionary,
  serializeInnerList,
  serializeItem,
  type InnerList,
  type Item,
} from 'structured-headers';
import { own } from '../../core/objects.js';
import { checkOptions, is } from '../../core/options.js';
import {
  checkFresh,
  hmac,
  requiredHeader,
  TOLERANCE_MS,
  unixSeconds,
  type SignatureScheme,
  type SignedRequest,
} from './scheme.js';

export interface MessageSignatureOptions {
  /** The components that must be covered, in place of the method, the target and the body. */
  readonly require?: readonly string[];
  /** Refuse a signature without a nonce. One without can be replayed within the tolerance. */
  readonly requireNonce?: boolean;
  /** The signature to check when a request has several. Default: the first. */
  readonly label?: string;
  /** How far `created` may be from now. Default: five minutes. */
  readonly toleranceMs?: number;
}

const DIGESTS = { 'sha-256': 'sha256', 'sha-512': 'sha512' };
const base64 = (bytes: unknown): string => (bytes instanceof ArrayBuffer ? Buffer.from(bytes).toString('base64') : '');

/**
 * HTTP Message Signatures (RFC 9421) with hmac-sha256, and Content-Digest (RFC 9530) for the body.
 *
 * @example
 * app.use(signatureCheck({ scheme: messageSignature(), secret: ({ keyId }) => secrets.get(keyId) }));
 */
export function messageSignature(options: MessageSignatureOptions = {}): SignatureScheme {
  checkOptions('messageSignature', options, {
    require: is.listOf(is.text),
    requireNonce: is.boolean,
    label: is.text,
    toleranceMs: is.positiveInteger,
  });
  const { toleranceMs = TOLERANCE_MS } = options;
  return {
    wireBody: true,
    compute: (content, secret) => hmac(content, secret, 'base64'),

    read(request) {
      const inputs = parseDictionary(requiredHeader(request, 'Signature-Input'));
      const label = options.label ?? [...inputs.keys()][0] ?? '';
      const input = inputs.get(label);
      const signature = base64(parseDictionary(requiredHeader(request, 'Signature')).get(label)?.[0]);
      if (!input || !isInnerList(input) || !signature) throw new Error(`There is no signature labelled "${label}".`);

      const {
        alg = 'hmac-sha256',
        created,
        expires,
        nonce,
        keyid,
      } = Object.fromEntries(input[1]) as Record<string, unknown>;
      if (alg !== 'hmac-sha256') throw new Error('The algorithm must be hmac-sha256.');
      checkFresh(created, toleranceMs);
      if (expires !== undefined && !(Number(expires) >= unixSeconds())) throw new Error('The signature has expired.');
      if (options.requireNonce && typeof nonce !== 'string') throw new Error('The signature needs a nonce.');

      const covered = input[0].map(([name]) => name);
      const missing = (options.require ?? needed(request, covered)).find((name) => !covered.includes(name));
      if (missing !== undefined) throw new Error(`The signature must cover "${missing}".`);
      if (covered.includes('content-digest')) checkDigest(request);
      return {
        signatures: [signature],
        content: signatureBase(request, input),
        keyId: typeof keyid === 'string' ? keyid : undefined,
        // `created` may be ahead by the tolerance, and stays fresh for as long again.
        nonce: typeof nonce === 'string' ? { value: nonce, ttlMs: 2 * toleranceMs + 1000 } : undefined,
      };
    },

    write(request, sign, keyId) {
      const digest: Record<string, string> = {};
      if (request.body.length > 0) digest['content-digest'] = `sha-256=:${hash('sha256', request.body, 'base64')}:`;
      const headers = { ...request.headers, ...digest };
      const described = ['content-digest', 'content-type', 'content-encoding'].filter((name) => name in headers);
      const names = new Set(['@method', '@target-uri', ...described, ...(options.require ?? [])]);
      const parameters = {
        created: unixSeconds(),
        nonce: randomUUID(),
        alg: 'hmac-sha256',
        ...(keyId && { keyid: keyId }),
      };
      const input: InnerList = [
        [...names].map((name): Item => [name, new Map<string, string>()]),
        new Map(Object.entries(parameters)),
      ];
      const label = options.label ?? 'sig1';
      const signature = sign(signatureBase({ ...request, headers }, input));
      return {
        headers: {
          ...digest,
          'signature-input': `${label}=${serializeInnerList(input)}`,
          signature: `${label}=:${signature}:`,
        },
      };
    },
  };
}

/** The target may be covered whole or in its parts. */
function needed({ url, body }: SignedRequest, covered: readonly unknown[]): string[] {
  const parts = covered.includes('@request-target') ? [] : ['@path', ...(url.includes('?') ? ['@query'] : [])];
  const target = covered.includes('@target-uri') ? [] : ['@authority', ...parts];
  return ['@method', ...target, ...(body.length > 0 ? ['content-digest'] : [])];
}

function checkDigest(request: SignedRequest): void {
  const digests = [...parseDictionary(requiredHeader(request, 'Content-Digest'))].filter(([name]) =>
    own(DIGESTS, name),
  );
  const isRight = digests.every(
    ([name, [bytes]]) => base64(bytes) === hash(own(DIGESTS, name)!, request.body, 'base64'),
  );
  if (digests.length === 0 || !isRight) throw new Error('Content-Digest is not the sha-256 or sha-512 of the body.');
}

/** RFC 9421, 2.5. */
function signatureBase(request: SignedRequest, input: InnerList): string {
  // Not through URL, which would resolve dot segments and change escapes.
  const [, origin = '', path = '', query = ''] = /^(\w+:\/\/[^/?]*)([^?]*)(.*)$/.exec(request.url) ?? [];
  const { host, protocol } = new URL(origin);
  const derived = {
    '@method': request.method,
    '@target-uri': request.url,
    '@authority': host,
    '@scheme': protocol.slice(0, -1),
    '@request-target': path + query,
    '@path': path || '/',
    '@query': query || '?',
  };
  const lines = input[0].map((item) => {
    const [name, parameters] = item;
    const value =
      typeof name === 'string' && parameters.size === 0
        ? own(name.startsWith('@') ? derived : request.headers, name)
        : undefined;
    if (value === undefined) throw new Error(`The component ${serializeItem(item)} is missing or not supported.`);
    return `${serializeItem(item)}: ${value.trim()}`;
  });
  if (new Set(lines).size < lines.length) throw new Error('A component is covered twice.');
  return [...lines, `"@signature-params": ${serializeInnerList(input)}`].join('\n');
}
