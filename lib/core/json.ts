import { isInteger, isSafeNumber, LosslessNumber, parse } from 'lossless-json';
import { isList, isPlainObject } from './objects.js';

/** A JSON number with more digits than a JavaScript number holds. `value` is its text. */
export { LosslessNumber as LongNumber };

/** A value that starts with 16 digits or has an exponent. A false match inside a string only costs time. */
const MAY_HOLD_LONG_NUMBER = /(?:^|[:,[])\s*-?\d(?:[\d.]{15}|[\d.]*e)/i;

/** `JSON.parse`, except that a number which would lose digits becomes a `LongNumber`. */
export function parseJson(text: string): unknown {
  // Always run, so that what is valid and the message for what is not do not depend on the numbers.
  const value: unknown = JSON.parse(text);
  if (!MAY_HOLD_LONG_NUMBER.test(text)) return value;
  return parse(text, null, {
    parseNumber: (digits) => (isSafeNumber(digits) ? Number(digits) : new LosslessNumber(digits)),
    onDuplicateKey: ({ newValue }) => newValue,
  });
}

/** Replaces each `LongNumber`: an integer or one out of range by its text, any other by the nearest number. */
export function withoutLongNumbers(value: unknown): unknown {
  if (value instanceof LosslessNumber) {
    const nearest = Number(value.value);
    return isInteger(value.value) || !Number.isFinite(nearest) ? value.value : nearest;
  }
  if (isList(value)) return value.map(withoutLongNumbers);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, withoutLongNumbers(member)]));
}
