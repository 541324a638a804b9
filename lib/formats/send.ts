import type { Request, Response } from 'express';
import { ApiError, isErrorStatus } from '../core/errors.js';
import { digest, isNotModified } from '../http/conditional.js';
import { addVary } from '../http/vary.js';
import type { Answer } from './format.js';
import { acceptReader, DEFAULT_FORMATS, negotiationFor, type Negotiation } from './negotiation.js';
import { outputOf } from './output.js';

const readAccept = acceptReader(DEFAULT_FORMATS);

/** Without a negotiator: XML for those who prefer it, and JSON for everybody else. */
function fallbackNegotiation(req: Request, res: Response): Negotiation {
  addVary(res, 'Accept');
  return readAccept(req.headers.accept) || negotiationFor(DEFAULT_FORMATS[0]!);
}

export function setHeaders(res: Response, { status, headers = {} }: Answer): void {
  res.statusCode = status;
  for (const [name, value] of Object.entries(headers)) res.setHeader(name, value);
}

/** Writes an answer in the negotiated format and the envelope. Every answer of ours ends here. */
export async function send(req: Request, res: Response, answer: Answer): Promise<void> {
  const { status, version } = answer;
  if (answer.data === undefined || status === 204 || status === 304) {
    setHeaders(res, answer);
    return void res.end();
  }
  const { envelope } = outputOf(req);
  const { format, mediaType } = req.negotiation ?? fallbackNegotiation(req, res);
  // Nothing is awaited unless it must be, so that `res.json()` has sent the answer when it returns, as Express's has.
  const data = envelope ? envelope.wrap(answer, req) : answer.data;
  const rendered = format.render(data instanceof Promise ? await data : data, answer, req);
  const body = rendered instanceof Promise ? await rendered : rendered;

  setHeaders(res, answer);
  const isRead = status === 200 && (req.method === 'GET' || req.method === 'HEAD');
  if (version !== undefined) res.setHeader('ETag', `"${version}.${digest(body)}"`);
  else if (isRead && req.app.enabled('etag') && !res.hasHeader('ETag')) res.setHeader('ETag', `W/"${digest(body)}"`);
  if (isRead && isNotModified(req, res)) return void res.status(304).end();

  if (envelope?.always200) res.statusCode = 200;
  res.setHeader('Content-Type', typeof body === 'string' ? `${mediaType}; charset=utf-8` : mediaType);
  res.setHeader('Content-Length', Buffer.byteLength(body));
  res.end(req.method === 'HEAD' ? undefined : body);
}

/** Sends what an existing handler gives to `res.json()` in the negotiated format and the envelope. */
export function interceptJson(req: Request, res: Response): void {
  const output = outputOf(req);
  if (output.interceptsJson) return;
  output.interceptsJson = true;
  const json = res.json.bind(res);
  res.json = (data: unknown = null) => {
    const status = res.statusCode;
    const answer = { status, data, error: isErrorStatus(status) ? errorFrom(status, data) : undefined };
    const { envelope } = output;
    const format = req.negotiation?.format ?? DEFAULT_FORMATS[0];
    // Plain JSON stays Express's to write, so that the app's JSON settings hold.
    if (format === DEFAULT_FORMATS[0] && !envelope) return json(data);
    req.negotiation ??= negotiationFor(format!);
    send(req, res, answer).catch((error: unknown) => {
      // The app's error handler may call `res.json()` again, and must not meet the same failure.
      res.json = json;
      req.next?.(error);
    });
    return res;
  };
}

function errorFrom(status: number, data: unknown): ApiError {
  const { message, error } = (data ?? {}) as Record<string, unknown>;
  return new ApiError(
    status,
    [data, message, error].find((text) => typeof text === 'string'),
  );
}
