import assert from 'node:assert/strict';
import { equals, EVERYTHING, matching, NOTHING } from '../core/condition.js';
import { assertMatches, fillLibrary, idsOf, insert } from './checks.js';
import { AWKWARD_TEXT } from './samples.js';
import { sampleField, type Abilities, type Test } from './tables.js';

export function recordTests(test: Test, { types }: Abilities): void {
  test('describes its fields and key', async ({ users, seats }) => {
    const { id, name, email, credit } = users.fields;
    assert.deepEqual(Object.keys(users.fields), Object.keys(await users.create({ name: 'ann' })));
    assert.deepEqual([users.name, users.key, seats.key], ['contract_users', ['id'], ['hall', 'code']]);
    assert.deepEqual([name?.type, name?.maxLength, credit?.type], ['string', 100, 'integer']);
    assert.ok(id?.generated, '"id" is generated');
    assert.ok(credit?.hasDefault && !credit.generated, '"credit" has a default and is not generated');
    assert.ok(email?.nullable, '"email" is nullable');
    assert.ok(!name?.nullable && !name?.hasDefault, '"name" is required');
  });

  test('creates a row with its defaults, and null for what is left out', async ({ users }) => {
    const ann = await users.create({ name: 'ann' });
    assert.deepEqual(ann, { id: ann.id, name: 'ann', email: null, role: 'member', credit: 7 });
    assert.deepEqual(await users.find(), [ann]);
  });

  test('prefers a given value to the default, also null and zero', async ({ users }) => {
    const { role, credit } = await users.create({ name: 'ann', role: null, credit: 0 });
    assert.deepEqual([role, credit], [null, 0]);
  });

  test('gives each of several simultaneous creates its own key and row', async ({ users }) => {
    const names = ['ann', 'bob', 'cy', 'di'];
    const created = await Promise.all(names.map((name) => users.create({ name })));
    for (const [at, user] of created.entries()) {
      assert.equal(user.name, names[at]);
      assert.deepEqual(await users.find({ where: equals('id', user.id) }), [user]);
    }
  });

  test('shares no object with the caller', async ({ samples }) => {
    const json = types.includes('json') ? sampleField('json') : undefined;
    const values = { id: 1, ...(json && { [json]: { list: [1] } }) };
    const given = structuredClone(values);
    const created = await samples.create(values);
    assert.deepEqual(values, given);

    const expected = structuredClone(created);
    const spoil = async (row: Record<string, unknown>) => {
      row.id = 2;
      if (json) (row[json] as { list: number[] }).list.push(2);
      assert.deepEqual(await samples.find(), [expected]);
    };
    await spoil(values);
    await spoil(created);
    await spoil((await samples.find())[0]!);
    await spoil((await samples.update({ id: 1 }, {}))!);
  });

  test('updates the given fields of one row', async (models) => {
    await fillLibrary(models);
    const expected = { id: 2, author_id: 1, title: 'apricot', pages: null };
    assert.deepEqual(await models.books.update({ id: 2 }, { title: 'apricot', pages: null }), expected);
    assert.deepEqual(await models.books.find({ where: equals('title', 'apricot') }), [expected]);
  });

  test('gives the row for an update that changes nothing', async ({ users }) => {
    const ann = await users.create({ name: 'ann', email: 'a@example.com', credit: 1 });
    assert.deepEqual(await users.update({ id: ann.id }, {}), ann);
    assert.deepEqual(await users.update({ id: ann.id }, { email: ann.email }), ann);
  });

  test('gives undefined for an update of a missing row, and creates none', async ({ authors }) => {
    assert.equal(await authors.update({ id: 1 }, { name: 'ann' }), undefined);
    assert.equal(await authors.update({ id: 1 }, {}), undefined);
    assert.equal(await authors.count(), 0);
  });

  test('deletes the rows that match, and counts them', async (models) => {
    const { books } = models;
    await fillLibrary(models);
    assert.equal(await books.delete(NOTHING), 0);
    assert.equal(await books.delete(equals('pages', 200)), 2);
    assert.deepEqual(await idsOf(books), [1, 4, 5]);
    assert.equal(await books.delete(EVERYTHING), 3);
    assert.deepEqual(await books.find(), []);
  });

  test('tells rows apart by every part of a composite key', async ({ seats }) => {
    const key = { hall: 1, code: '1a' };
    await insert(seats, [{ hall: 1, code: 'b' }, { hall: 2, code: '1a' }, { hall: 11, code: 'a' }, key]);
    const expected = { ...key, order: 3, 'Guest Name': 'ann' };
    assert.deepEqual(await seats.update(key, { order: 3, 'Guest Name': 'ann' }), expected);
    assert.deepEqual(await seats.find({ where: equals('Guest Name', 'ann') }), [expected]);
    assert.equal(await seats.delete(matching(key)), 1);
    assert.equal(await seats.count(), 3);
  });

  test('takes any text as a key', async ({ tags }) => {
    for (const code of AWKWARD_TEXT) assert.deepEqual(await tags.create({ code }), { code, label: null });
    for (const code of AWKWARD_TEXT) {
      assert.deepEqual(await tags.update({ code }, { label: code }), { code, label: code });
      assert.deepEqual(await tags.find({ where: { op: 'in', field: 'label', values: [code] } }), [
        { code, label: code },
      ]);
      assert.equal(await tags.delete(equals('code', code)), 1);
    }
  });

  test('tells apart keys beyond 2^53', async ({ authors }) => {
    const [even, odd] = ['9007199254740992', '9007199254740993'];
    await authors.create({ id: even });
    assert.deepEqual(await authors.create({ id: odd }), { id: odd, name: null });
    await authors.update({ id: odd }, { name: 'odd' });
    await assertMatches(authors, equals('name', 'odd'), [odd]);
    assert.equal(await authors.delete(equals('id', even)), 1);
    assert.deepEqual(await idsOf(authors), [odd]);
  });
}
