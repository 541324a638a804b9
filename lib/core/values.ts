import { inUtc, parseDay, parseInstant, parseMoment, parseTime, type Moment } from './dates.js';
import { quote } from './errors.js';
import type { Field, FieldType } from './field.js';
import { LongNumber, mapJson, nearestNumber, objectFrom, withoutLongNumbers, writtenIndexes } from './json.js';
import { decimalDigits, wireDecimal, wireInteger, type DecimalDigits } from './numbers.js';
import { isList } from './objects.js';

/** Why a value does not fit a field. `reason` continues a sentence that starts with the field's name. */
export class Invalid {
  constructor(readonly reason: string) {}
}

/** Converts what a client or a callback gave, other than null, to the field's wire form; or gives an `Invalid`. */
export function readValue(field: Field, input: unknown): unknown {
  return READERS[field.type](input, field);
}

const BOOLEANS = new Map([
  ...['true', '1', 'on', 'yes', 't', 'y'].map((word) => [word, true] as const),
  ...['false', '0', 'off', 'no', 'f', 'n'].map((word) => [word, false] as const),
]);
const SHORT_INTEGER = /^\d{1,15}$/;
const UUID = /^([\da-f]{8})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{4})-?([\da-f]{12})$/;
/** In much of the world, 1.500 is fifteen hundred. Without the last zero, it has too many digits to be misread. */
export const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d\d0$/;
/** An offset whose plus sign was not escaped in a URL or form. */
const LOST_PLUS = /:\d\d(?:[.,]\d+)? {1,2}\d\d(?::?\d\d)?$/;
const ROUNDED = new Invalid('is too large to be exact as a JSON number here. Send it as a string');

const READERS: Record<FieldType, (input: unknown, field: Field) => unknown> = {
  string(input, { values }) {
    if (typeof input !== 'string') return new Invalid('must be a string');
    if (!input.isWellFormed()) return new Invalid('must be valid Unicode, but holds half a surrogate pair');
    return !values || values.includes(input) ? input : new Invalid(`must be one of: ${values.join(', ')}`);
  },

  integer(input) {
    if (Number.isSafeInteger(input)) return (input as number) + 0;
    if (Number.isInteger(input)) return ROUNDED;
    const text = spelling(input);
    if (SHORT_INTEGER.test(text)) return Number(text);
    if (MAYBE_THOUSANDS.test(text)) return new Invalid('must be an integer, without a point or thousands separator');
    const digits = exactDigits(text);
    return digits?.fraction === '' ? wireInteger(BigInt(wireDecimal(digits))) : new Invalid('must be an integer');
  },

  decimal(input, { scale }) {
    if (Number.isInteger(input) && !Number.isSafeInteger(input)) return ROUNDED;
    const digits = exactDigits(spelling(input));
    return digits ? wireDecimal(digits, scale) : new Invalid('must be a number, such as 1234.5');
  },

  float(input) {
    const text = spelling(input);
    const number = decimalDigits(text) ? Number(text) : NaN;
    return Number.isFinite(number) ? number : new Invalid('must be a number, such as 1234.5');
  },

  boolean(input) {
    // As from a ticked checkbox with a hidden input of the same name.
    if (isList(input) && input.length > 1) return new Invalid('must be true or false, but has several values');
    return BOOLEANS.get(spelling(input).toLowerCase()) ?? new Invalid('must be true or false');
  },

  date(input) {
    const moment = readMoment(input) ?? parseDay(spelling(input));
    return moment?.time === '00:00:00' ? moment.date : new Invalid('must be a date, such as 2024-03-01');
  },

  time: (input) => parseTime(spelling(input)) ?? new Invalid('must be a time, such as 12:00:00'),

  datetime(input) {
    const moment = readMoment(input);
    if (!moment) return new Invalid('must be a date and time, such as 2024-03-01T12:00:00');
    if (moment.offset !== 0) return new Invalid('has no time zone, so it must be written without an offset');
    return `${moment.date}T${moment.time}`;
  },

  timestamp(input) {
    const text = spelling(input);
    const moment = readMoment(input) ?? parseInstant(text);
    if (!moment && LOST_PLUS.test(text)) return new Invalid('has an offset without a sign. In a URL or form, + is %2B');
    return (moment && inUtc(moment)) ?? new Invalid('must be a date and time, such as 2024-03-01T12:00:00Z');
  },

  uuid: (input) => UUID.exec(spelling(input).toLowerCase())?.slice(1).join('-') ?? new Invalid('must be a UUID'),

  objectId(input) {
    const text = spelling(input).toLowerCase();
    return /^[\da-f]{24}$/.test(text) ? text : new Invalid('must be 24 hexadecimal digits');
  },

  binary(input) {
    if (input instanceof Uint8Array) return Buffer.from(input).toString('base64');
    // Line breaks are MIME's. A space is not skipped: it is a plus sign that a form has mangled.
    const text = typeof input === 'string' ? input.replace(/[\r\n]/g, '') : undefined;
    return text !== undefined && isBase64(text)
      ? Buffer.from(text, 'base64').toString('base64')
      : new Invalid('must be base64');
  },

  json(input) {
    let fault: Invalid | undefined;
    const value = mapJson(input, (part) => {
      if (!(part instanceof LongNumber)) return isList(part) ? asWritten(part) : part;
      // Stored as a string, it would have another type for every other reader of the column.
      return nearestNumber(part) ?? (fault ??= new Invalid(`holds ${quote(part.value)}, which ${ROUNDED.reason}`));
    });
    return fault ?? value;
  },

  array(input, field) {
    if (!isList(input)) return new Invalid('must be a list');
    const item = field.items ?? { type: 'json' };
    const values = input.map((entry) => {
      if (entry === null) return null;
      return readValue(isList(entry) && item.type !== 'json' ? field : item, entry);
    });
    const fault = values.find((value) => value instanceof Invalid);
    return fault ? new Invalid(`has an entry that ${fault.reason}`) : values;
  },

  scalar(input, field) {
    if (input instanceof LongNumber || Number.isFinite(input)) return withoutLongNumbers(input);
    return typeof input === 'string' ? READERS.string(input, field) : new Invalid('must be a string or a number');
  },
};

/** The text of a single value without the spaces around it; empty for anything else, which no reader accepts. */
function spelling(input: unknown): string {
  if (typeof input === 'string') return input.trim();
  if (input instanceof LongNumber) return input.value;
  return typeof input === 'number' || typeof input === 'bigint' || typeof input === 'boolean' ? String(input) : '';
}

function asWritten(list: readonly unknown[]): unknown {
  const names = writtenIndexes.get(list);
  return names ? objectFrom(names.map((name, position) => [name, list[position]])) : list;
}

/** Exponents stop at 99, or a small list of `1e999` would be written out as hundreds of megabytes. */
function exactDigits(text: string): DecimalDigits | undefined {
  return /e[+-]?[1-9]\d\d/i.test(text) ? undefined : decimalDigits(text);
}

/** In either alphabet, and with the right padding or none. */
function isBase64(text: string): boolean {
  return /^[\w+/-]*={0,2}$/.test(text) && (text.endsWith('=') ? text.length % 4 === 0 : text.length % 4 !== 1);
}

function readMoment(input: unknown): Moment | undefined {
  return parseMoment(input instanceof Date ? (input.toJSON() ?? '') : spelling(input));
}
