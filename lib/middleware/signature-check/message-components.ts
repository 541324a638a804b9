import {
  isInnerList,
  parseDictionary,
  parseItem,
  serializeDictionary,
  serializeInnerList,
  serializeItem,
  type InnerList,
  type Item,
} from 'structured-headers';
import { own } from '../../core/objects.js';
import type { SignedRequest } from './scheme.js';

/** `sf` is only for a field whose type is known (RFC 9421, 2.1.1). */
const DICTIONARIES = new Set(['content-digest', 'repr-digest', 'signature', 'signature-input']);

/** From the way that options spell a component: `content-type`, or `@query-param;name="page"`. */
export function parseComponent(text: string): Item {
  return parseItem(text.replace(/^[^;]*/, (name) => `"${name.toLowerCase()}"`));
}

/** RFC 9421, 2.5. */
export function signatureBase(request: SignedRequest, input: InnerList): string {
  const lines = input[0].map((component) => {
    const value = valueOf(request, component);
    const id = serializeItem(component);
    if (value === undefined) throw new Error(`The component ${id} is missing or not supported.`);
    if (/\P{ASCII}/u.test(value)) throw new Error(`The component ${id} is not ASCII. Cover it with ;bs.`);
    return `${id}: ${value}`;
  });
  if (new Set(lines).size < lines.length) throw new Error('A component is covered twice.');
  return [...lines, `"@signature-params": ${serializeInnerList(input)}`].join('\n');
}

/** The query's parameters, each name and value encoded anew (RFC 9421, 2.2.8). */
export function queryParameters({ url }: SignedRequest): [name: string, value: string][] {
  const encode = (text: string): string => new URLSearchParams({ '': text }).toString().slice(1).replaceAll('+', '%20');
  return Array.from(new URLSearchParams(partsOf(url).query), ([name, value]) => [encode(name), encode(value)]);
}

/** Not through URL, which would resolve dot segments and change escapes. */
function partsOf(url: string): Record<'origin' | 'path' | 'query', string> {
  const [, origin = '', path = '', query = ''] = /^(\w+:\/\/[^/?]*)([^?]*)(.*)$/.exec(url) ?? [];
  return { origin, path, query };
}

function valueOf(request: SignedRequest, [name, parameters]: Item): string | undefined {
  if (typeof name !== 'string') return undefined;
  const form = [...parameters].map(([key, value]) => (value === true ? key : `${key}=${typeof value}`)).sort();
  const has = (...expected: string[]): boolean => form.join() === expected.join();
  if (name === '@query-param') return has('name=string') ? queryValue(request, parameters.get('name')) : undefined;
  if (name.startsWith('@')) return has() ? derivedValue(request, name) : undefined;

  const field = own(request.headers, name);
  if (field === undefined || has()) return field;
  if (has('bs')) return `:${Buffer.from(field, 'latin1').toString('base64')}:`;
  if (has('sf') && DICTIONARIES.has(name)) return serializeDictionary(parseDictionary(field));
  if (!has('key=string') && !has('key=string', 'sf')) return undefined;
  const member = parseDictionary(field).get(parameters.get('key') as string);
  return member && (isInnerList(member) ? serializeInnerList(member) : serializeItem(member));
}

function derivedValue({ method, url }: SignedRequest, name: string): string | undefined {
  const { origin, path, query } = partsOf(url);
  const { host, protocol } = new URL(origin);
  const derived = {
    '@method': method,
    '@target-uri': url,
    '@authority': host,
    '@scheme': protocol.slice(0, -1),
    '@request-target': path + query,
    '@path': path || '/',
    '@query': query || '?',
  };
  return own(derived, name);
}

function queryValue(request: SignedRequest, wanted: unknown): string | undefined {
  const [found, repeated] = queryParameters(request).filter(([name]) => name === wanted);
  // Bytes that are not UTF-8 all become U+FFFD, so one signature would hold for any of them.
  if (repeated || found?.join().includes('%EF%BF%BD')) {
    throw new Error('A query parameter that is repeated or not UTF-8 can only be covered by "@query".');
  }
  return found?.[1];
}
