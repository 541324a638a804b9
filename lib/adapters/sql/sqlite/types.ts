import type { Field, FieldType } from '../../../core/field.js';

/** What SQLite turns a value into before it stores it. */
export type Affinity = 'text' | 'numeric' | 'none';

/** By the rules in section 3.1 of SQLite's "Datatypes", with its three numeric affinities as one. */
export function affinityOf(declared: string): Affinity {
  if (/INT/i.test(declared)) return 'numeric';
  if (/CHAR|CLOB|TEXT/i.test(declared)) return 'text';
  return /BLOB|^(ANY)?$/i.test(declared) ? 'none' : 'numeric';
}

const TYPES: readonly (readonly [RegExp, FieldType])[] = [
  [/^(BOOL|BOOLEAN|BIT|TINYINT ?\( ?1 ?\))$/, 'boolean'],
  [/\b(U|TINY|SMALL|MEDIUM|BIG)?INT(EGER|\d*)\b/, 'integer'],
  [/^JSONB?(_TEXT)?$/, 'json'],
  [/^(UUID(_TEXT)?|GUID|UNIQUEIDENTIFIER)$/, 'uuid'],
  [/^(TIMESTAMPTZ|DATETIMEOFFSET|TIMESTAMP.* WITH TIME ZONE)/, 'timestamp'],
  [/^(DATETIME|TIMESTAMP)/, 'datetime'],
  [/^DATE(_TEXT)?$/, 'date'],
  [/^TIME\b/, 'time'],
  [/CHAR|CLOB|TEXT/, 'string'],
  [/BLOB|BINARY|BYTEA/, 'binary'],
  [/REAL|FLOA|DOUB/, 'float'],
  [/^(DECIMAL|NUMERIC|DEC|MONEY)\b/, 'decimal'],
];

/** SQLite takes any words as a column's type. These are the ones that schemas use. */
export function fieldOfType(declared: string): Field {
  const type = TYPES.find(([pattern]) => pattern.test(declared.toUpperCase()))?.[1] ?? 'scalar';
  const [, size, scale = '0'] = /\(\s*([1-9]\d*)\s*(?:,\s*(\d+)\s*)?\)/.exec(declared) ?? [];
  if (size === undefined) return { type };
  if (type === 'decimal') return { type, precision: Number(size), scale: Number(scale) };
  return type === 'string' || type === 'binary' ? { type, maxLength: Number(size) } : { type };
}
