import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import type { Condition } from '../core/condition.js';
import type { Row } from '../core/field.js';
import { ModelError, type ModelAdapter, type ModelErrorKind, type Query, type SortKey } from '../core/model.js';
import type { Models } from './tables.js';

export const ascending = (field: string): SortKey => ({ field, descending: false });
export const descending = (field: string): SortKey => ({ field, descending: true });

export async function insert(model: ModelAdapter, rows: readonly Row[]): Promise<void> {
  for (const row of rows) await model.create(row);
}

/** The ids of the rows found, by id unless the query has an order. */
export async function idsOf(model: ModelAdapter<Row>, query?: Query): Promise<unknown[]> {
  return (await model.find({ order: [ascending('id')], ...query })).map((row) => row.id);
}

export async function assertMatches(
  model: ModelAdapter<Row>,
  where: Condition,
  ids: readonly unknown[],
): Promise<void> {
  const shown = inspect({ ...where, ...('model' in where && { model: where.model.name }) }, { breakLength: Infinity });
  const actual = { found: await idsOf(model, { where }), counted: await model.count(where) };
  // The condition is on both sides so that a failure shows it.
  assert.deepEqual({ where: shown, ...actual }, { where: shown, found: ids, counted: ids.length });
}

/** Gives the error, so that the caller can check the fields that it blames. */
export async function assertFails(attempt: Promise<unknown>, kind: ModelErrorKind): Promise<ModelError> {
  const error = await attempt.then(
    () => assert.fail(`Expected a ModelError of kind "${kind}", but the call succeeded.`),
    (reason: unknown) => reason,
  );
  assert.ok(error instanceof ModelError, `Expected a ModelError of kind "${kind}", but got ${inspect(error)}`);
  assert.equal(error.kind, kind);
  return error;
}

/** Authors 3 and 4 have no books, and book 5 has nothing but its id. The ids are not stored in order. */
export async function fillLibrary({ authors, books }: Models): Promise<void> {
  await insert(authors, [{ id: 1, name: 'ann' }, { id: 2, name: 'bob' }, { id: 3, name: 'cy' }, { id: 4 }]);
  await insert(books, [
    { id: 3, author_id: 2, title: 'cherry', pages: 200 },
    { id: 1, author_id: 1, title: 'banana', pages: 90 },
    { id: 5 },
    { id: 2, author_id: 1, title: 'apple', pages: 200 },
    { id: 4, author_id: 2, title: 'date', pages: 1000 },
  ]);
}
