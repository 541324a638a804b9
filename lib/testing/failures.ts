import assert from 'node:assert/strict';
import { equals, EVERYTHING } from '../core/condition.js';
import type { ModelError } from '../core/model.js';
import { assertFails, assertMatches, fillLibrary, insert } from './checks.js';
import type { Abilities, Test } from './tables.js';

export function failureTests(test: Test, { foreignKeys }: Abilities): void {
  test('refuses a key that is taken, and names its fields', async ({ authors, seats }) => {
    const ann = await authors.create({ id: 1, name: 'ann' });
    await assertDuplicate(authors.create({ id: 1, name: 'bob' }), ['id']);
    assert.deepEqual(await authors.find(), [ann]);

    await seats.create({ hall: 1, code: 'a' });
    await assertDuplicate(seats.create({ hall: 1, code: 'a' }), ['hall', 'code']);
  });

  test('refuses unique values that are taken, and names their fields', async ({ users, seats }) => {
    const email = 'ann@example.com';
    await users.create({ name: 'ann', email });
    const bob = await users.create({ name: 'bob' });
    await assertDuplicate(users.create({ name: 'cy', email }), ['email']);
    await assertDuplicate(users.update({ id: bob.id }, { name: 'rob', email }), ['email']);
    assert.deepEqual(await users.find({ where: equals('email', null) }), [bob]);

    await insert(
      seats,
      [1, 2].map((hall) => ({ hall, code: 'a', order: 1 })),
    );
    await assertDuplicate(seats.create({ hall: 1, code: 'b', order: 1 }), ['hall', 'order']);
  });

  test('frees a unique value when its row changes or goes, and never takes null', async ({ users }) => {
    const email = 'ann@example.com';
    const ann = await users.create({ name: 'ann', email });
    await users.create({ name: 'bob' });
    await users.update({ id: ann.id }, { email: null });
    await users.create({ name: 'cy', email });
    await users.delete(equals('name', 'cy'));
    assert.equal((await users.create({ name: 'di', email })).email, email);
  });

  test('lets one of several simultaneous creates have a key', async ({ authors }) => {
    // A key that no other test uses: InnoDB can deadlock on one whose deleted row is not purged yet.
    const attempts = [1, 2, 3, 4].map(() => authors.create({ id: 4711 }));
    const outcomes = await Promise.allSettled(attempts);
    const losers = attempts.filter((_, at) => outcomes[at]!.status === 'rejected');
    assert.equal(losers.length, 3);
    for (const loser of losers) await assertDuplicate(loser, ['id']);
  });

  test('refuses null in a required field', async ({ users }) => {
    const ann = await users.create({ name: 'ann' });
    assertBlamesOnly(await assertFails(users.create({ name: null }), 'refusedValue'), 'name');
    assertBlamesOnly(await assertFails(users.update({ id: ann.id }, { name: null }), 'refusedValue'), 'name');
    assert.deepEqual(await users.find(), [ann]);
  });

  if (!foreignKeys) return;

  test('refuses a foreign key that refers to no row', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    assertBlamesOnly(await assertFails(books.create({ id: 6, author_id: 9 }), 'missingParent'), 'author_id');
    assertBlamesOnly(await assertFails(books.update({ id: 1 }, { author_id: 9 }), 'missingParent'), 'author_id');
    await assertMatches(books, equals('author_id', 9), []);
  });

  test('deletes no row if one of them is still referred to', async (models) => {
    const { authors, books } = models;
    await fillLibrary(models);
    await books.delete(equals('author_id', 1));
    await assertFails(authors.delete(EVERYTHING), 'stillReferenced');
    assert.equal(await authors.count(), 4);
    assert.equal(await authors.delete(equals('id', 1)), 1);
  });
}

async function assertDuplicate(attempt: Promise<unknown>, fields: readonly string[]): Promise<void> {
  assert.deepEqual((await assertFails(attempt, 'duplicate')).fields, fields);
}

/** Not every storage tells which field is to blame. */
function assertBlamesOnly({ fields }: ModelError, field: string): void {
  if (fields.length > 0) assert.deepEqual(fields, [field]);
}
