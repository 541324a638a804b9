import { checkBounds } from '../core/bounds.js';
import type { Row } from '../core/field.js';
import type { ModelAdapter } from '../core/model.js';
import { Invalid, readValue } from '../core/values.js';

/** A record's key as one string. The parts of a composite key are joined by commas, with theirs escaped. */
export function idOf({ key }: ModelAdapter, row: Row): string {
  if (key.length === 1) return String(row[key[0]!]);
  return key.map((field) => String(row[field]).replaceAll('%', '%25').replaceAll(',', '%2C')).join();
}

/** The inverse of {@link idOf}; `undefined` if no record can have this id. */
export function keyFromId(model: ModelAdapter, id: string): Row | undefined {
  if (model.key.length === 1) return readKey(model, [id]);
  return readKey(
    model,
    id.split(',').map((part) => part.replace(/%2[5C]/g, decodeURIComponent)),
  );
}

/** A record's key as a path segment. Yii2 escapes the separators too, which is only clear if no part has a comma. */
export function segmentOf({ key }: ModelAdapter, row: Row): string {
  const parts = key.map((field) => encodeURIComponent(String(row[field]).toWellFormed()));
  return parts.join(parts.some((part) => part.includes('%2C')) ? ',' : '%2C');
}

/** The inverse of {@link segmentOf}, for a segment whose escapes are known to be valid. */
export function keyFromSegment(model: ModelAdapter, segment: string): Row | undefined {
  if (model.key.length === 1) return readKey(model, [decodeURIComponent(segment)]);
  return readKey(model, segment.split(segment.includes(',') ? ',' : /%2C/i).map(decodeURIComponent));
}

export function readKey({ key, fields }: ModelAdapter, parts: readonly unknown[]): Row | undefined {
  if (parts.length !== key.length) return undefined;
  const values: Row = {};
  for (const [position, name] of key.entries()) {
    const field = fields[name]!;
    const value = readValue(field, parts[position]);
    if (value instanceof Invalid || checkBounds(field, value)) return undefined;
    values[name] = value;
  }
  return values;
}
