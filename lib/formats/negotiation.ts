import type { IncomingMessage } from 'node:http';
import accepts from 'accepts';
import { parse } from 'content-type';
import { LRUCache } from 'lru-cache';
import type { Format } from './format.js';
import { jsonFormat } from './json.js';
import { xmlFormat } from './xml.js';

/** What `contentNegotiator()` chose. It is `req.negotiation`. */
export interface Negotiation {
  readonly format: Format;
  readonly mediaType: string;
  /** The parameters of the accepted media type other than `q`, such as `version`. */
  readonly parameters: Readonly<Record<string, string>>;
  /** Set if the negotiator was given `languages`. */
  readonly language?: string;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the way that Express's types are extended
  namespace Express {
    interface Request {
      /** Set by `contentNegotiator()`. */
      negotiation?: Negotiation;
    }
  }
}

export const DEFAULT_FORMATS: readonly Format[] = [jsonFormat(), xmlFormat()];

export function negotiationFor(format: Format): Negotiation {
  return { format, mediaType: format.mediaTypes[0]!, parameters: Object.freeze({}) };
}

/** Gives a function from an `Accept` header to the best of the formats, or to `false` if none will do. */
export function acceptReader(formats: readonly Format[]): (accept: string | undefined) => Negotiation | false {
  const first = negotiationFor(formats[0]!);
  const memoMethod = (accept: string): Negotiation | false => choose(formats, accept);
  const known = new LRUCache<string, Negotiation | false>({ max: 200, memoMethod });
  return (accept) => (accept ? known.memo(accept) : first);
}

function choose(formats: readonly Format[], accept: string): Negotiation | false {
  const ranges: { type: string; q: number; parameters: Record<string, string> }[] = [];
  for (let start = 0; start < accept.length;) {
    const { type, index, parameters: all } = parse(accept, { comma: true, start });
    const { q, ...parameters } = all;
    ranges.push({ type, q: Number(q ?? 1), parameters });
    start = index + 1;
  }
  // `accepts` would match a range such as `application/json; version=2` only to a type with those parameters.
  const headers = { accept: ranges.map(({ type, q }) => `${type};q=${q}`).join() };
  const mediaType = accepts({ headers } as IncomingMessage).type(formats.flatMap((format) => format.mediaTypes));
  const format = formats.find(({ mediaTypes }) => mediaTypes.includes(mediaType as string));
  if (!format || typeof mediaType !== 'string') return false;
  const rangeOf = (wanted: string): (typeof ranges)[number] | undefined =>
    ranges.filter(({ type }) => type === wanted).sort((a, b) => b.q - a.q)[0];
  const range = rangeOf(mediaType) ?? rangeOf(mediaType.replace(/\/.*/, '/*')) ?? rangeOf('*/*');
  return { format, mediaType, parameters: Object.freeze(range?.parameters ?? {}) };
}
