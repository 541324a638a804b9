import type { Field, FieldType } from '../../core/field.js';
import { objectFrom } from '../../core/json.js';
import { isInt64, wireInteger } from '../../core/numbers.js';
import { isList, isPlainObject } from '../../core/objects.js';
import { Invalid, readValue } from '../../core/values.js';
import type { Driver } from './driver.js';

const ENCODERS: Partial<Record<FieldType, (value: never, driver: Driver, field: Field) => unknown>> = {
  integer(value: number | string, { Long }) {
    const whole = BigInt(value);
    // The driver writes a number of 32 bits as an int, and any other as a double. Only a filter goes beyond 64 bits.
    const needsLong = whole !== BigInt.asIntN(32, whole) && isInt64(whole);
    return needsLong ? Long.fromBigInt(whole) : Number(value);
  },
  decimal: (value: string, { Decimal128 }) => Decimal128.fromString(value),
  float: (value: number, { Double }) => new Double(value),
  date: (value: string) => new Date(`${value}T00:00:00Z`),
  datetime: (value: string) => new Date(`${value}Z`),
  timestamp: (value: string) => new Date(value),
  uuid: (value: string, { UUID }) => new UUID(value),
  objectId: (value: string, { ObjectId }) => ObjectId.createFromHexString(value),
  binary: (value: string, { Binary }) => new Binary(Buffer.from(value, 'base64')),
  array: (list: unknown[], driver, field) =>
    list.map((entry) => (field.items ? toBson(driver, isList(entry) ? field : field.items, entry) : entry)),
};

export function toBson(driver: Driver, field: Field, value: unknown): unknown {
  const encode = ENCODERS[field.type];
  return encode && value !== null ? encode(value as never, driver, field) : value;
}

/** A collection may hold anything. A value that does not fit the field is given as it is, in JSON's terms. */
export function fromBson(driver: Driver, field: Field, stored: unknown): unknown {
  if (stored === undefined || stored === null) return null;
  // The driver reads the long 2^53 as a number, which the reader would take for a rounded one.
  const isWhole = field.type === 'integer' && Number.isInteger(stored);
  const value = plain(driver, isWhole ? BigInt(stored as number) : stored);
  const wire = readValue(field, value);
  return wire instanceof Invalid ? value : wire;
}

function plain(driver: Driver, value: unknown): unknown {
  if (typeof value === 'bigint') return wireInteger(value);
  if (typeof value !== 'object' || value === null) return value;
  if (isList(value)) return value.map((entry) => plain(driver, entry));
  if (isPlainObject(value)) {
    return objectFrom(Object.entries(value).map(([name, member]) => [name, plain(driver, member)]));
  }
  if (value instanceof driver.Long) return wireInteger(value.toBigInt());
  if (value instanceof driver.Decimal128) return value.toString();
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  // Dates, ObjectIds, UUIDs, binaries and doubles all write themselves as the reader expects.
  return JSON.parse(JSON.stringify(value));
}
