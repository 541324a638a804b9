import type { Document } from 'mongodb';
import type { Row } from '../../core/field.js';
import { own } from '../../core/objects.js';
import { fieldOf, type Declared } from '../declared-fields.js';
import { fromBson, toBson } from './codecs.js';
import type { Driver } from './driver.js';

/** How a model's rows are kept as documents. */
export interface Mapping extends Declared {
  readonly driver: Driver;
  /** The field that is stored as `_id`. */
  readonly idField: string;
}

/** The member of a document that holds the field. Only a declared name gets this far. */
export function pathOf(mapping: Mapping, name: string): string {
  fieldOf(mapping, name);
  return name === mapping.idField ? '_id' : name;
}

export function encode(mapping: Mapping, name: string, value: unknown): unknown {
  return toBson(mapping.driver, fieldOf(mapping, name), value);
}

export function toRow({ driver, fields, idField }: Mapping, document: Document): Row {
  const row: Row = {};
  for (const [name, field] of Object.entries(fields)) {
    row[name] = fromBson(driver, field, own<unknown>(document, name === idField ? '_id' : name));
  }
  return row;
}

/** Null is stored as a missing member, which a sparse unique index lets many documents share. */
export function toChanges(mapping: Mapping, values: Row): { $set?: Document; $unset?: Document } {
  const changes: { $set?: Document; $unset?: Document } = {};
  for (const [name, value] of Object.entries(values)) {
    if (value === null) (changes.$unset ??= {})[pathOf(mapping, name)] = '';
    else (changes.$set ??= {})[pathOf(mapping, name)] = encode(mapping, name, value);
  }
  return changes;
}
