import type { Field } from '../../../core/field.js';
import { decimalDigits, isInt64, wireDecimal } from '../../../core/numbers.js';
import type { Codec } from '../dialect.js';
import { textReader } from '../readers.js';
import { canonical, nearbyDays, rounded, spell, type Spelling } from './canonical.js';
import type { Affinity } from './types.js';

export interface Storage {
  readonly affinity: Affinity;
  readonly isInView: boolean;
  /** Set if every stored value is canonical in this spelling, so that the column itself can be compared. */
  readonly uniform?: Spelling;
}

/** Any value as JSON, without loss: a blob as `[hex]`, a float with all its digits, a long integer as text. */
const exact = (c: string): string =>
  `case typeof(${c}) when 'blob' then json_array(hex(${c})) when 'real' then json(printf('%!.18e', ${c}))` +
  ` when 'integer' then iif(${c} between -9007199254740991 and 9007199254740991, ${c}, ${c} || '') else ${c} || '' end`;

// The same, but quicker for the values that such columns are meant for.
const exactText = (c: string): string => `iif(${c} >= x'', json_array(hex(${c})), ${c})`;
const exactInteger = (c: string): string => `iif(${c} <> ${c} & 0xfffffffffffff, ${exact(c)}, ${c})`;

export function sqliteCodec(field: Field, storage: Storage): Codec {
  const spelling = storage.uniform ?? 'sql';
  const normal = canonical(field, spelling);
  return {
    // A canonical form of text is text, and otherwise the value itself.
    select: normal ? (c) => `iif(typeof(${c}) = 'blob', ${exact(c)}, ${normal(c)})` : exact,
    read: reader(field),
    write: (value) => value,
    isLoose: true,
    compared: storage.uniform ? undefined : normal,
    ...particulars(field, storage, spelling),
  };
}

function particulars(field: Field, storage: Storage, spelling: Spelling): Partial<Codec> {
  const narrow = storage.uniform ? undefined : nearbyDays;
  switch (field.type) {
    case 'string':
      return { select: isStoredText(field, storage) ? exactText : exact, write: textWriter(storage), operand: String };
    case 'integer':
      return {
        select: exactInteger,
        write: (value) => (typeof value === 'number' ? BigInt(value) : int64(value as string)),
        ...asNumber(storage),
      };
    case 'float':
      return storage.affinity === 'text' ? { write: String, operand: Number, ...asNumber(storage) } : {};
    case 'decimal':
      return decimal(field, storage);
    case 'boolean':
      return { write: (value) => BigInt(value as boolean) };
    case 'date':
      return { narrow };
    case 'datetime':
    case 'timestamp':
      return { write: (value) => spell(value as string, spelling), narrow };
    case 'binary':
      return {
        select: (c) => `iif(${c} is null, null, hex(${c}))`,
        write: (value) => Buffer.from(value as string, 'base64'),
      };
    case 'json':
      return {
        select: (c) => `iif(typeof(${c}) = 'blob' and json_valid(${c}, 8), json(${c}) || '', ${exact(c)})`,
        write: (value) => JSON.stringify(value),
      };
    case 'array':
      return { read: reader({ type: 'json' }), write: (value) => JSON.stringify(value) };
    case 'scalar':
      return scalar(storage);
    default:
      return {};
  }
}

/** A computed text may be marked as JSON, and would then be embedded as such instead of as a string. */
function isStoredText({ generated }: Field, { affinity, isInView }: Storage): boolean {
  return affinity === 'text' && !isInView && !generated;
}

function reader(field: Field): Codec['read'] {
  const { type } = field;
  const read = textReader(field);
  const keepsNumbers = type === 'integer' || type === 'float' || type === 'scalar' || type === 'json';
  return (stored) => {
    if (typeof stored === 'string') return read(stored);
    if (typeof stored === 'number') return keepsNumbers && Number.isFinite(stored) ? stored : read(String(stored));
    const bytes = Buffer.from((stored as [string])[0], 'hex');
    return type === 'string' || type === 'json' ? read(bytes.toString()) : bytes.toString('base64');
  };
}

/** Numbers that are kept in a text column compare as numbers. */
function asNumber({ affinity }: Storage): Partial<Codec> {
  return affinity === 'text' ? { compared: (c) => `cast(${c} as numeric)` } : {};
}

function decimal({ scale }: Field, storage: Storage): Partial<Codec> {
  const operand = (value: unknown): unknown => nearestNumber(value as string);
  if (storage.affinity === 'text') return { select: exact, operand, ...asNumber(storage) };
  return {
    select: scale === undefined ? exact : (c) => rounded(c, scale, exact(c)),
    operand,
    write(value) {
      const number = nearestNumber(value as string);
      return plain(String(number)) === plain(value as string) ? number : undefined;
    },
  };
}

/**
 * A query string cannot tell `5` from `'5'`, so in an untyped column text that spells a number compares as that
 * number. In a table that is only its usual spelling, so that the keys `'7'` and `'007'` stay apart.
 */
function scalar(storage: Storage): Partial<Codec> {
  const text = textWriter(storage);
  const write = (value: unknown): unknown => (typeof value === 'string' ? text(value) : nearestNumber(String(value)));
  if (storage.affinity !== 'none') return { write, operand: (value) => write(value) ?? value };
  const { isInView } = storage;
  const isNumber = (value: string): boolean => (isInView ? plain(value) !== undefined : isUsualNumber(value));
  const asNumeric = (c: string): string => `cast(${c} as numeric)`;
  return {
    write,
    operand: (value) => (typeof value === 'number' || isNumber(value as string) ? nearestNumber(String(value)) : value),
    compared: (c) => `iif(${isInView ? asNumeric(c) : `cast(${asNumeric(c)} as text)`} = ${c}, ${asNumeric(c)}, ${c})`,
    narrow: (op, c, operands) =>
      !isInView && (op === 'eq' || op === 'in')
        ? `${c} in (${operands.map((operand) => `${operand}, ${operand} || ''`).join(', ')})`
        : undefined,
  };
}

/** A column of numeric affinity would store `007` as `7`. */
function textWriter({ affinity }: Storage): Codec['write'] {
  if (affinity !== 'numeric') return (text) => text;
  return (text) => (plain((text as string).trim()) === undefined || isUsualNumber(text as string) ? text : undefined);
}

function plain(number: string): string | undefined {
  const digits = decimalDigits(number);
  return digits && wireDecimal(digits);
}

const isUsualNumber = (text: string): boolean => plain(text) === text && String(nearestNumber(text)) === text;

function int64(digits: string): bigint | undefined {
  const integer = BigInt(digits);
  return isInt64(integer) ? integer : undefined;
}

function nearestNumber(text: string): number | bigint {
  const digits = plain(text)!;
  return (digits.includes('.') ? undefined : int64(digits)) ?? Number(digits);
}
