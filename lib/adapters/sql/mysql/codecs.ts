import type { Field, FieldType } from '../../../core/field.js';
import type { Codec } from '../dialect.js';
import { textReader } from '../readers.js';

/** A column's type, as `information_schema.columns` has it. */
export interface ColumnType {
  /** `int` */
  readonly name: string;
  /** `int(10) unsigned` */
  readonly declared: string;
  readonly length: number | null;
  readonly precision: number | null;
  readonly scale: number | null;
  readonly charset: string | null;
  readonly isIndexed: boolean;
}

const INTEGER_BITS: Record<string, number> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 };
const TYPES: Record<string, FieldType> = {
  float: 'float',
  double: 'float',
  date: 'date',
  time: 'time',
  datetime: 'datetime',
  timestamp: 'timestamp',
  json: 'json',
  uuid: 'uuid',
};
const isBinary = (name: string): boolean => /binary|blob|geom|point|linestring|polygon/.test(name);

export function fieldOfType({ name, declared, length, precision, scale }: ColumnType): Field {
  if (/^(tinyint|bit)\(1\)/.test(declared)) return { type: 'boolean' };
  if (name === 'bit') return integers(precision!, true);
  if (name in INTEGER_BITS) return integers(INTEGER_BITS[name]!, declared.includes('unsigned'));
  if (name === 'year') return { type: 'integer', min: 0, max: 2155 };
  if (name === 'decimal') return { type: 'decimal', precision: precision!, scale: scale! };
  if (name === 'enum') return { type: 'string', values: labelsOf(declared) };
  if (name in TYPES) return { type: TYPES[name]! };
  const type = isBinary(name) ? 'binary' : 'string';
  return length && name !== 'set' ? { type, maxLength: length } : { type };
}

function integers(bits: number, isUnsigned: boolean): Field {
  const count = 2n ** BigInt(bits);
  const [min, max] = isUnsigned ? [0n, count - 1n] : [-count / 2n, count / 2n - 1n];
  return bits > 53 ? { type: 'integer', min, max } : { type: 'integer', min: Number(min), max: Number(max) };
}

const ESCAPES: Record<string, string> = { "''": "'", '\\\\': '\\', '\\n': '\n', '\\r': '\r', '\\0': '\0' };

function labelsOf(declared: string): string[] {
  return Array.from(declared.matchAll(/'((?:[^']|'')*)'/g), ([, label]) =>
    label!.replace(/''|\\[\\nr0]/g, (escape) => ESCAPES[escape]!),
  );
}

// Text travels as UTF-8 bytes in both directions, so neither the connection's character set nor its way of escaping
// matters, and no conversion of the driver touches a value.
export const asBytes = (sql: string): string => `cast(convert(${sql} using utf8mb4) as binary)`;
export const textLiteral = (value: string): Literal => ({
  value,
  toSqlString: () => `_utf8mb4 X'${Buffer.from(value).toString('hex')}'`,
});

/** The driver would quote a string, and the server compares a quoted number as a float. */
const numberLiteral = (value: unknown): Literal => ({ value, toSqlString: () => String(value) });

/** A parameter that tells the driver how to write it. */
interface Literal {
  readonly value: unknown;
  toSqlString(): string;
}

export function mysqlCodec(field: Field, type: ColumnType): Codec {
  const { name } = type;
  const read = textReader(field);
  const codec: Codec = { select: asBytes, read: (bytes) => read(String(bytes)), write: writer(field, type) };
  if (field.type === 'binary') return { ...codec, select: (c) => asBytes(`hex(${c})`) };
  if (field.type === 'boolean' && type.charset === null) {
    // Any number but 0 is true. An index is worth more than finding a stray 2.
    const truth = (c: string): string => `(${c} <> 0)`;
    return { ...codec, select: (c) => asBytes(truth(c)), compared: type.isIndexed ? undefined : truth };
  }
  if (name === 'bit') return { ...codec, select: (c) => asBytes(`${c} + 0`) };
  // A FLOAT is written with six digits, and is not equal to those.
  if (name === 'float') return { ...codec, compared: (c) => `(concat(${c}) + 0e0)` };
  // A SET sorts by its bits, but is compared as text.
  if (name === 'set') return { ...codec, compared: (c) => `concat(${c})` };
  if (name === 'timestamp') {
    return {
      ...codec,
      // Both are right in any time zone of the session.
      select: (c) =>
        asBytes(`if(${c} = 0, concat(${c}), timestamp '1970-01-01 00:00:00' + interval unix_timestamp(${c}) second)`),
      parameter: (moment) => `convert_tz(${moment}, '+00:00', @@time_zone)`,
    };
  }
  return codec;
}

function writer(field: Field, { name, declared, charset, length }: ColumnType): Codec['write'] {
  // An ENUM sorts by position, and is compared by position only with a number.
  if (name === 'enum' && field.type === 'string') {
    const labels = labelsOf(declared);
    return (label) => labels.indexOf(label as string) + 1 || undefined;
  }
  switch (field.type) {
    case 'integer':
    case 'decimal':
      return charset === null ? numberLiteral : (value) => textLiteral(String(value));
    case 'float':
    case 'boolean':
      return Number;
    case 'binary':
      return (value) => Buffer.from(value as string, 'base64');
    case 'json':
    case 'array':
      return (value) => textLiteral(JSON.stringify(value));
    case 'datetime':
    case 'timestamp':
      return (value) => textLiteral((value as string).replace('T', ' ').replace('Z', ''));
    default: {
      const foreign = OUTSIDE_CHARSET[charset ?? ''];
      // The limit of a TEXT is in bytes.
      const mostBytes = name.endsWith('text') && charset?.startsWith('utf8') ? length! : Infinity;
      return (value) => {
        const text = String(value);
        return Buffer.byteLength(text) > mostBytes || foreign?.test(text) ? undefined : textLiteral(text);
      };
    }
  }
}

/** The server refuses even to compare a column with a character that it cannot hold. Its latin1 is Windows-1252. */
const OUTSIDE_CHARSET: Partial<Record<string, RegExp>> = {
  ascii: /\P{ASCII}/u,
  latin1: /[^\p{ASCII}\xa0-\xff€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ\x81\x8d\x8f\x90\x9d]/u,
  utf8: /[\u{10000}-\u{10ffff}]/u,
  utf8mb3: /[\u{10000}-\u{10ffff}]/u,
};
