import type { Request } from 'express';
import { ApiError } from '../core/errors.js';
import { stateOf } from './state.js';

const HOST = /^(?:[\w.~-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

/** The form in which a `baseUrl` option is kept: ASCII, without a trailing slash. */
export function normalBaseUrl(baseUrl: string): string {
  return new URL(baseUrl).href.replace(/\/+$/, '');
}

/** The public URL of the app's root: `baseUrl` if set, else what Express reports under `trust proxy`. */
export function rootUrl(req: Request): string {
  const { baseUrl } = stateOf(req);
  if (baseUrl !== undefined) return baseUrl;
  const host = forwardedHost(req) ?? req.headers.host ?? '';
  if (!HOST.test(host)) throw new ApiError(400, 'The Host header is missing or is not a host name.');
  return `${req.protocol === 'https' ? 'https' : 'http'}://${host}`;
}

/** The path and the query string (without `?`) as the client wrote them, whatever the mount path. */
export function requestTarget(req: Request): { readonly path: string; readonly search: string } {
  const url = req.originalUrl;
  const target = url.startsWith('/') ? url : url.replace(/^https?:\/\/[^/?]*/i, '');
  const mark = target.indexOf('?');
  return mark < 0 ? { path: target, search: '' } : { path: target.slice(0, mark), search: target.slice(mark + 1) };
}

// Express 4's `req.host` drops the port, so the header is read here, under the same trust rule.
function forwardedHost(req: Request): string | undefined {
  const header = req.headers['x-forwarded-host'];
  if (typeof header !== 'string') return undefined;
  const trusts = req.app.get('trust proxy fn') as (address: string | undefined, hop: number) => boolean;
  return trusts(req.socket.remoteAddress, 0) ? header.split(',')[0]!.trim() : undefined;
}
