import type { Field } from './field.js';
import { decimalDigits } from './numbers.js';
import { isList } from './objects.js';
import { Invalid, readValue } from './values.js';

const [INT64_MIN, INT64_MAX] = [-(2n ** 63n), 2n ** 63n - 1n];

export function integerRange({ min = INT64_MIN, max = INT64_MAX }: Field): readonly [min: bigint, max: bigint] {
  return [BigInt(min), BigInt(max)];
}

function isInRange({ min = INT64_MIN, max = INT64_MAX }: Field, value: number | string): boolean {
  const integer = typeof value === 'number' ? value : BigInt(value);
  return integer >= min && integer <= max;
}

/** Says why a value in wire form is too long, too large or too precise for its field, if it is. */
export function checkBounds(field: Field, value: unknown): Invalid | undefined {
  const reason = value === null ? undefined : excess(field, value);
  return reason === undefined ? undefined : new Invalid(reason);
}

/**
 * Reads a value to look rows up by. An integer out of range is invalid, because a database would refuse to compare it.
 * Other bounds do not apply: SQLite stores values beyond them.
 */
export function readSought(field: Field, input: unknown): unknown {
  const value = readValue(field, input);
  return value instanceof Invalid || field.type !== 'integer' ? value : (checkBounds(field, value) ?? value);
}

function excess(field: Field, value: unknown): string | undefined {
  const { maxLength = Infinity, precision = Infinity, scale } = field;
  const text = value as string;
  switch (field.type) {
    case 'string':
      return text.length > maxLength && [...text].length > maxLength
        ? `must have at most ${maxLength} characters`
        : undefined;
    case 'binary':
      return Buffer.byteLength(text, 'base64') > maxLength ? `must have at most ${maxLength} bytes` : undefined;
    case 'integer':
      return isInRange(field, text) ? undefined : `must be from ${integerRange(field).join(' to ')}`;
    case 'decimal': {
      const digits = decimalDigits(text);
      if (!digits) return 'has too many digits';
      if (digits.fraction.length > (scale ?? Infinity)) return `must have at most ${scale} digits after the point`;
      const room = precision - (scale ?? 0);
      return digits.whole.length > room ? `must have at most ${room} digits before the point` : undefined;
    }
    case 'array': {
      const { items } = field;
      const fault =
        items &&
        isList(value) &&
        value
          .flat(Infinity)
          .map((entry) => checkBounds(items, entry))
          .find(Boolean);
      return fault ? `has an entry that ${fault.reason}` : undefined;
    }
    default:
      return undefined;
  }
}
