import assert from 'node:assert/strict';
import { equals, EVERYTHING, NOTHING, type Condition } from '../core/condition.js';
import { ascending, assertMatches, descending, fillLibrary, idsOf, insert } from './checks.js';
import type { Test } from './tables.js';

const and = (...of: Condition[]): Condition => ({ op: 'and', of });
const or = (...of: Condition[]): Condition => ({ op: 'or', of });
const like = (value: string): Condition => ({ op: 'like', field: 'title', value });

export function queryTests(test: Test): void {
  test('finds and counts every row without a condition', async (models) => {
    await fillLibrary(models);
    assert.equal((await models.books.find()).length, 5);
    assert.equal(await models.books.count(), 5);
  });

  test('matches a null field by "null" alone', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    await assertMatches(books, { op: 'null', field: 'pages' }, [5]);
    await assertMatches(books, { op: 'notNull', field: 'pages' }, [1, 2, 3, 4]);
    await assertMatches(books, { op: 'neq', field: 'pages', value: 200 }, [1, 4]);
    await assertMatches(books, { op: 'nin', field: 'pages', values: [90, 1000] }, [2, 3]);
    await assertMatches(books, { op: 'lt', field: 'pages', value: 200 }, [1]);
    await assertMatches(books, { op: 'notLike', field: 'title', value: 'a' }, [3]);
    await assertMatches(books, like(''), [1, 2, 3, 4]);
  });

  test('combines conditions with "and" and "or"', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    const [byAnn, byBob, medium] = [equals('author_id', 1), equals('author_id', 2), equals('pages', 200)];
    await assertMatches(books, and(byAnn, medium), [2]);
    await assertMatches(books, or(byAnn, medium), [1, 2, 3]);
    await assertMatches(books, and(byBob, or(byAnn, medium)), [3]);
    await assertMatches(books, or(and(byAnn, medium), equals('title', null)), [2, 5]);
    await assertMatches(books, and(byAnn, byBob), []);
    await assertMatches(books, and(equals('id', 1), medium), []);
    await assertMatches(books, or(equals('id', 1), medium), [1, 2, 3]);
  });

  test('matches every row by an empty "and", and none by an empty "or"', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    await assertMatches(books, EVERYTHING, [1, 2, 3, 4, 5]);
    await assertMatches(books, NOTHING, []);
    await assertMatches(books, and(equals('id', 1), NOTHING), []);
    await assertMatches(books, or(equals('id', 1), NOTHING), [1]);
    await assertMatches(books, or(equals('id', 1), EVERYTHING), [1, 2, 3, 4, 5]);
  });

  test('takes a list of 1,000 values, with repeats', async (models) => {
    await fillLibrary(models);
    const values = Array.from({ length: 1000 }, (_, at) => 3 + (at % 900));
    await assertMatches(models.books, { op: 'in', field: 'id', values }, [3, 4, 5]);
    await assertMatches(models.books, { op: 'nin', field: 'id', values }, [1, 2]);
  });

  test('ignores case in "like", beyond ASCII too', async ({ books }) => {
    const titles = ['Big Apple', 'ÉCOLE', 'Жизнь', 'two\nLines'];
    await insert(
      books,
      titles.map((title, id) => ({ id, title })),
    );
    for (const [id, part] of ['G aP', 'éco', 'жИЗ', 'lines'].entries()) {
      await assertMatches(books, like(part), [id]);
      await assertMatches(books, { op: 'notLike', field: 'title', value: part }, [0, 1, 2, 3].toSpliced(id, 1));
    }
  });

  test('gives no character a special meaning in "like"', async ({ books }) => {
    const marks = [...'%_\\!#.*+?^$|()[]{}\'"/-', '[x]', '\\d', '\\%'];
    const titles = ['axb', 'ab', 'a1b', ...marks.map((mark) => `a${mark}b`)];
    await insert(
      books,
      titles.map((title, id) => ({ id, title })),
    );
    for (const part of marks.flatMap((mark) => [mark, `a${mark}b`])) {
      await assertMatches(
        books,
        like(part),
        [...titles.keys()].filter((id) => titles[id]!.includes(part)),
      );
    }
  });

  test('sorts by several fields, each in its own direction', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    const where: Condition = { op: 'notNull', field: 'pages' };
    assert.deepEqual(await idsOf(books, { where, order: [descending('pages'), ascending('title')] }), [4, 2, 3, 1]);
    assert.deepEqual(await idsOf(books, { where, order: [descending('pages'), descending('id')] }), [4, 3, 2, 1]);
  });

  test('sorts null as "nullsLast" says', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    const ids = books.nullsLast ? [2, 1, 3, 4, 5] : [5, 2, 1, 3, 4];
    assert.deepEqual(await idsOf(books, { order: [ascending('title')] }), ids);
    assert.deepEqual(await idsOf(books, { order: [descending('title')] }), ids.toReversed());
  });

  test('applies offset and limit after the condition and the order', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    assert.deepEqual(await idsOf(books, { limit: 2 }), [1, 2]);
    assert.deepEqual(await idsOf(books, { offset: 3 }), [4, 5]);
    assert.deepEqual(await idsOf(books, { limit: 2, offset: 4 }), [5]);
    assert.deepEqual(await idsOf(books, { limit: 2, offset: 5 }), []);
    assert.deepEqual(await idsOf(books, { limit: 0 }), []);
    assert.deepEqual(await idsOf(books, { where: like('a'), order: [descending('id')], limit: 1, offset: 1 }), [2]);
  });
}
