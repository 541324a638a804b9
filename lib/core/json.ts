import { isInteger, isSafeNumber, LosslessNumber, parse } from 'lossless-json';
import { isList, isPlainObject } from './objects.js';

/** A JSON number with more digits than a JavaScript number holds. `value` is its text. */
export { LosslessNumber as LongNumber };

const MAY_HOLD_LONG_NUMBER = /[\d.]{16}/;

/** `JSON.parse`, except that a number which would lose digits becomes a `LongNumber`. */
export function parseJson(text: string): unknown {
  if (!MAY_HOLD_LONG_NUMBER.test(text)) return JSON.parse(text);
  return parse(text, null, {
    parseNumber: (digits) => (isSafeNumber(digits) ? Number(digits) : new LosslessNumber(digits)),
    onDuplicateKey: ({ newValue }) => newValue,
  });
}

/** Replaces each `LongNumber`: an integer by a string of its digits, any other by the nearest number. */
export function withoutLongNumbers(value: unknown): unknown {
  if (value instanceof LosslessNumber) return isInteger(value.value) ? value.value : Number(value.value);
  if (isList(value)) return value.map(withoutLongNumbers);
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, withoutLongNumbers(member)]));
}
