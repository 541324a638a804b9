import { parse } from 'content-type';
import { unicodeEscape } from '../../core/json.js';
import { DEFAULT_LIMITS } from '../../core/limits.js';
import { isInt64 } from '../../core/numbers.js';
import type { SignedRequest } from './scheme.js';

/** A PHP array keeps its keys in the order given, which an object with integer keys would not. */
export type PhpArray = Map<string, PhpValue>;
export type PhpValue = string | bigint | number | boolean | null | PhpArray;

const UTF8 = new TextDecoder('utf-8', { fatal: true });
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[{}[\]]|[^\s"{}[\],:]+/g;

/** The body as PHP reads it. One that a scheme cannot represent is refused, or it would reach the handler unsigned. */
export function phpBody({ headers, body }: SignedRequest): PhpArray {
  if (body.length === 0) return new Map();
  const { type, parameters } = parse(headers['content-type'] ?? '');
  if (!/^utf-?8$/i.test(parameters.charset ?? 'utf-8')) throw new Error('The body must be UTF-8.');
  if (type === 'application/x-www-form-urlencoded') return phpForm(UTF8.decode(body));
  const value = /[/+]json$/.test(type) ? phpJsonDecode(UTF8.decode(body)) : undefined;
  if (!(value instanceof Map)) throw new Error('The body must be a form, or a JSON object or list.');
  return value;
}

/** PHP's `parse_str`, less the cases in which it drops a value that Express would keep. */
export function phpForm(text: string): PhpArray {
  const root: PhpArray = new Map();
  const pairs = text.split('&').filter(Boolean);
  if (pairs.length > DEFAULT_LIMITS.parameters) throw new Error('There are too many parameters.');
  for (const pair of pairs) {
    const [name = '', value = ''] = pair
      .split(/=(.*)/s, 2)
      .map((part) => decodeURIComponent(part.replaceAll('+', ' ')));
    const [, first, brackets = ''] = /^([^[\]]+)((?:\[[^[\]]*\])*)$/.exec(name) ?? [];
    const steps = [first, ...(brackets ? brackets.slice(1, -1).split('][') : [])];
    if (first === undefined || steps.length > DEFAULT_LIMITS.nesting)
      throw new Error('A parameter has a malformed name.');
    let array = root;
    for (const [position, step] of steps.entries()) {
      const key =
        step || String(Math.max(-1, ...[...array.keys()].filter((known) => /^\d+$/.test(known)).map(Number)) + 1);
      const isLast = position === steps.length - 1;
      if (array.has(key) && (isLast || !(array.get(key) instanceof Map)))
        throw new Error('A parameter is given twice.');
      if (!array.has(key)) array.set(key, isLast ? value : new Map());
      if (!isLast) array = array.get(key) as PhpArray;
    }
  }
  return root;
}

function phpJsonDecode(text: string): PhpValue {
  JSON.parse(text);
  const tokens = text.match(JSON_TOKEN)!;
  let position = 0;
  const read = (depth: number): PhpValue => {
    const token = tokens[position++]!;
    if (token !== '{' && token !== '[')
      return /^-?\d{1,19}$/.test(token) ? BigInt(token) : (JSON.parse(token) as PhpValue);
    if (depth >= DEFAULT_LIMITS.nesting) throw new Error('The body is nested too deeply.');
    const array: PhpArray = new Map();
    while (tokens[position] !== '}' && tokens[position] !== ']') {
      array.set(token === '{' ? (read(depth) as string) : String(array.size), read(depth + 1));
    }
    position++;
    return array;
  };
  return read(0);
}

/** Outside this range PHP switches to exponents, whose spelling depends on its settings. */
export function phpNumber(value: number | bigint): string {
  const size = Math.abs(Number(value));
  const isPlain = typeof value === 'bigint' ? isInt64(value) : Object.is(value, 0) || (size >= 1e-4 && size < 1e14);
  if (!isPlain) throw new Error('A number is too large or too small to be signed. Send it as a string.');
  return String(value);
}

/** PHP's `json_encode` without flags. */
export function phpJson(value: PhpValue): string {
  if (typeof value === 'number' || typeof value === 'bigint') return phpNumber(value);
  if (!(value instanceof Map)) {
    const escape = (unit: string): string => (unit === '/' ? '\\/' : unicodeEscape(unit));
    return JSON.stringify(value).replace(/[/\u0080-\uffff]/g, escape);
  }
  const entries = [...value];
  if (entries.every(([key], position) => key === String(position)))
    return `[${entries.map(([, item]) => phpJson(item)).join()}]`;
  return `{${entries.map(([key, item]) => `${phpJson(key)}:${phpJson(item)}`).join()}}`;
}
