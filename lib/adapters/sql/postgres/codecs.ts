import type { Field, FieldType } from '../../../core/field.js';
import { isInt64 } from '../../../core/numbers.js';
import { isList } from '../../../core/objects.js';
import type { Codec } from '../dialect.js';
import { textReader } from '../readers.js';

/** A column's type, with domains resolved. For an array, all but `isArray` is about the entries. */
export interface ColumnType {
  readonly name: string;
  /** The length, or the precision and scale; -1 for none. */
  readonly modifier: number;
  readonly labels: string[] | null;
  readonly isArray: boolean;
  readonly isDomain: boolean;
}

const FIELDS = new Map<string, Field>([
  ['int2', { type: 'integer', min: -(2 ** 15), max: 2 ** 15 - 1 }],
  ['int4', { type: 'integer', min: -(2 ** 31), max: 2 ** 31 - 1 }],
  ['money', { type: 'decimal', precision: 19, scale: 2 }],
  ...Object.entries<FieldType>({
    int8: 'integer',
    numeric: 'decimal',
    float4: 'float',
    float8: 'float',
    bool: 'boolean',
    date: 'date',
    time: 'time',
    timestamp: 'datetime',
    timestamptz: 'timestamp',
    uuid: 'uuid',
    bytea: 'binary',
    json: 'json',
    jsonb: 'json',
    text: 'string',
    varchar: 'string',
    bpchar: 'string',
    citext: 'string',
  }).map(([name, type]): [string, Field] => [name, { type }]),
]);

/** Any other type, such as `inet` or `interval`, is a string in PostgreSQL's own spelling. */
export function fieldOfType(type: ColumnType): Field {
  const { name, labels, isArray } = type;
  if (isArray) return { type: 'array', items: fieldOfType({ ...type, isArray: false }) };
  if (labels) return { type: 'string', values: labels };
  const size = type.modifier - 4;
  if (size > 0 && (name === 'varchar' || name === 'bpchar')) return { type: 'string', maxLength: size };
  if (size > 0 && name === 'numeric') {
    // The scale is a signed number of 11 bits.
    const [precision, scale] = [size >> 16, ((size & 0x7ff) ^ 1024) - 1024];
    return { type: 'decimal', precision: precision - Math.min(scale, 0), scale: Math.max(scale, 0) };
  }
  return FIELDS.get(name) ?? { type: 'string' };
}

const isTemporal = (name: string): boolean => /^(date|timestamp|timestamptz)$/.test(name);

/** Everything travels as text, which no type parser of the driver touches. */
export function postgresCodec(field: Field, type: ColumnType): Codec {
  if (type.isArray) return arrayCodec(field.items ?? { type: 'string' }, type);
  const { name, labels, isDomain } = type;
  const codec = { select: (c: string) => `${c}::text`, read: textReader(field), write: writer(field, type) };
  // JSON has ISO dates, whatever the session's DateStyle.
  if (isTemporal(name)) {
    return { ...codec, select: (c) => `to_json(${c}${name === 'timestamptz' ? " at time zone 'UTC'" : ''}) #>> '{}'` };
  }
  if (name === 'bytea') return { ...codec, select: (c) => `encode(${c}, 'hex')` };
  // A value from a wider column must not be an error to compare with.
  if (name === 'int2' || name === 'int4') return { ...codec, parameter: (value) => `${value}::int8` };
  if (name === 'money') {
    const numeric = (c: string): string => `${c}::numeric`;
    return { ...codec, select: (c) => `${numeric(c)}::text`, compared: numeric, parameter: numeric };
  }
  // Not every other type can be compared, and most refuse to read a text that is not one of theirs.
  return (labels ? !isDomain : FIELDS.has(name)) ? codec : { ...codec, compared: codec.select };
}

function writer({ type }: Field, { name, labels }: ColumnType): Codec['write'] {
  switch (type) {
    case 'boolean':
      return (value) => (value ? '1' : '0');
    case 'binary':
      return (value) => `\\x${Buffer.from(value as string, 'base64').toString('hex')}`;
    case 'json':
    case 'array':
      return (value) => {
        const json = JSON.stringify(value);
        return /(?<!\\)(\\\\)*\\u(0000|d[89a-f])/.test(json) ? undefined : json;
      };
    case 'datetime':
      return (value) => `${value as string}${name === 'timestamptz' ? 'Z' : ''}`;
    case 'integer':
      return (value) => (typeof value === 'number' || isInt64(BigInt(value as string)) ? String(value) : undefined);
    default:
      return (value) => {
        const text = String(value);
        return text.includes('\0') || labels?.includes(text) === false ? undefined : text;
      };
  }
}

function arrayCodec(item: Field, type: ColumnType): Codec {
  const readItem = textReader(item);
  const writeItem = writer(item, type);
  const read = (entry: unknown): unknown => {
    if (isList(entry)) return entry.map(read);
    return entry === null ? null : readItem(item.type === 'binary' ? (entry as string).slice(2) : entry);
  };
  const write = (entries: unknown): unknown[] | undefined => {
    const written = (entries as unknown[]).map((entry) => {
      if (entry === null) return null;
      return isList(entry) && item.type !== 'json' ? write(entry) : writeItem(entry);
    });
    return written.includes(undefined) ? undefined : written;
  };
  const cast = isTemporal(type.name) ? '' : `${type.name === 'money' ? '::numeric[]' : ''}::text[]`;
  return { select: (c) => `to_json(${c}${cast})::text`, read: (json) => read(JSON.parse(json as string)), write };
}
