import { createHash, hash, randomUUID } from 'node:crypto';
import type { OutgoingHttpHeaders } from 'node:http';
import type { Request, RequestHandler, Response } from 'express';
import { ApiError } from '../core/errors.js';
import { checkOptions, is, rule } from '../core/options.js';
import { SELECTION_RULES, type ActionSelection } from '../http/action-selection.js';
import { callerKey } from '../http/caller.js';
import type { Demand } from '../http/description.js';
import { guard } from '../http/guard.js';
import { bodyBytes } from '../http/raw-body.js';
import { memoryClaims, type ClaimStore } from '../stores/claims.js';
import { askStore } from '../stores/time-out.js';

/** The options of `idempotency()`. */
export interface IdempotencyOptions extends ActionSelection {
  /** Default: this process's memory. */
  readonly store?: ClaimStore;
  /** How long a key is remembered. Default: one day. */
  readonly ttlMs?: number;
  /** Refuse a POST without the header. */
  readonly required?: boolean;
}

/** The stored form, as JSON. `answer` is missing while the first request is in flight; its `body` is base64. */
interface Attempt {
  readonly request: string;
  readonly answer?: { readonly status: number; readonly headers: OutgoingHttpHeaders; readonly body: string };
}

const KEPT_HEADERS = [
  'content-type',
  'content-language',
  'content-encoding',
  'content-disposition',
  'location',
  'etag',
  'last-modified',
];

/**
 * Gives a POST that repeats its `Idempotency-Key` the first answer, without running the handler again.
 *
 * @example
 * app.post('/payments', idempotency(), pay);
 */
export function idempotency(options: IdempotencyOptions = {}): RequestHandler {
  checkOptions('idempotency', options, {
    store: rule('a store, such as redisStore(client)', (value) =>
      is.function.test((value as { claim?: unknown } | null)?.claim),
    ),
    ttlMs: is.positiveInteger,
    required: is.boolean,
    ...SELECTION_RULES,
  });
  const { store = memoryClaims(), ttlMs = 24 * 60 * 60 * 1000 } = options;

  const description = 'A retry with the same key gets the first answer.';
  const demand = {
    statuses: [409, 422],
    header: { name: 'Idempotency-Key', required: !!options.required, description },
  };
  const demandOn = (_action: string, verb: string): Demand | undefined => (verb === 'POST' ? demand : undefined);

  async function claimOrReplay(req: Request, res: Response): Promise<'answered' | void> {
    const given = String(req.headers['idempotency-key'] ?? '').replace(/^"(.*)"$/, '$1');
    if (!/^[ -~]{1,255}$/.test(given)) throw new ApiError(400, 'Idempotency-Key must be 1 to 255 ASCII characters.');

    const key = `idempotency:${hash('sha256', JSON.stringify([callerKey(req), given]))}`;
    const request = await fingerprint(req);
    const stored = await claimKey(store, key, request, ttlMs);
    if (stored === undefined) {
      // If the store fails now, the claim stays, and a retry gets 409 rather than a second write.
      return keepAnswer(res, (answer) =>
        askStore(() =>
          answer.status >= 500 ? store.release(key) : store.replace(key, JSON.stringify({ request, answer }), ttlMs),
        ),
      );
    }
    const { request: first, answer } = JSON.parse(stored) as Attempt;
    if (first !== request) {
      throw ApiError.validation([
        { field: 'Idempotency-Key', message: 'This Idempotency-Key was used for another request.' },
      ]);
    }
    if (!answer) throw new ApiError(409, 'A request with this Idempotency-Key is still in progress.');
    for (const [name, value] of Object.entries(answer.headers)) res.setHeader(name, value!);
    res.status(answer.status).setHeader('Idempotent-Replayed', 'true').end(Buffer.from(answer.body, 'base64'));
    return 'answered';
  }

  return guard('idempotency', options, { demandOn }, (req, res) => {
    const applies = req.method === 'POST' && (options.required || req.headers['idempotency-key'] !== undefined);
    return applies ? claimOrReplay(req, res) : undefined;
  });
}

async function fingerprint(req: Request): Promise<string> {
  const body = (await bodyBytes(req)) ?? JSON.stringify(req.body) ?? '';
  // Clients pick a new multipart boundary for each try.
  const boundary = /boundary="?([^";]+)/i.exec(req.headers['content-type'] ?? '')?.[1];
  const content = boundary ? body.toString('latin1').replaceAll(boundary, '') : body;
  return createHash('sha256').update(`${req.originalUrl}\n`).update(content).digest('hex');
}

/** A claim that gets through after its request was refused with 503 is given back, or it would block the retry. */
async function claimKey(store: ClaimStore, key: string, request: string, ttlMs: number): Promise<string | undefined> {
  // The token tells our own claim from another's when a client sends the command again after reconnecting.
  const mine = JSON.stringify({ request, token: randomUUID() });
  const claiming = (async () => await store.claim(key, mine, ttlMs))().then((held) =>
    held === mine ? undefined : held,
  );
  try {
    return await askStore(() => claiming);
  } catch (error) {
    claiming.then((held) => (held === undefined ? store.release(key) : undefined)).catch(() => undefined);
    throw error;
  }
}

/** Holds the answer back until it is saved, so that a retry which follows at once finds it. */
function keepAnswer(res: Response, save: (answer: NonNullable<Attempt['answer']>) => Promise<void>): void {
  const writeHead = res.writeHead.bind(res) as (...args: unknown[]) => Response;
  const write = res.write.bind(res);
  const end = res.end.bind(res);
  const chunks: Uint8Array[] = [];
  let isCoded = false;
  const collect = (args: unknown[]): true => {
    const [chunk, encoding] = args;
    if (!res.headersSent) res.writeHead(res.statusCode);
    if (chunk instanceof Uint8Array) chunks.push(chunk);
    if (typeof chunk === 'string')
      chunks.push(Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8'));
    const callback = args.at(-1);
    if (typeof callback === 'function') process.nextTick(callback);
    return true;
  };
  res.writeHead = (...args: unknown[]) => {
    // Compression is about to add a coding of its own, which the collected bytes do not have.
    isCoded = res.hasHeader('content-encoding');
    return writeHead(...args);
  };
  res.write = (...args: unknown[]) => collect(args);
  res.end = (...args: unknown[]) => {
    collect(args);
    res.end = () => res;
    const isKept = (name: string): boolean => KEPT_HEADERS.includes(name) && (isCoded || name !== 'content-encoding');
    const headers = Object.fromEntries(Object.entries(res.getHeaders()).filter(([name]) => isKept(name)));
    const body = Buffer.concat(chunks);
    const finish = (): unknown => Object.assign(res, { write, end }).end(body);
    save({ status: res.statusCode, headers, body: body.toString('base64') }).then(finish, finish);
    return res;
  };
}
