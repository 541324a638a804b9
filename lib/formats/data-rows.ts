import type { Row } from '../core/field.js';
import { isPlainObject, toList } from '../core/objects.js';

/** Any JSON data as the rows of a table. What is not an object stands in the column `value`. */
export const dataRows = (data: unknown): Row[] =>
  toList(data).map((item) => (isPlainObject(item) ? item : { value: item }));

export const columnNames = (rows: readonly Row[]): string[] => [...new Set(rows.flatMap(Object.keys))];
