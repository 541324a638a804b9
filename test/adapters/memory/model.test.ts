import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import fc from 'fast-check';
import { memoryModel } from '../../../lib/adapters/memory/model.js';
import { equals, EVERYTHING } from '../../../lib/core/condition.js';

const failureOf = (promise) =>
  promise.then(
    () => expect.fail('It succeeded.'),
    (error) => error,
  );
const ascending = async (model, field) =>
  (await model.find({ order: [{ field, descending: false }] })).map((row) => row[field]);

describe('memoryModel', () => {
  describe('key', () => {
    it('adds a generated id, and never gives one twice', async () => {
      const notes = memoryModel({ fields: { text: 'string' } });
      expect(await notes.create({ text: 'a' })).to.eql({ id: 1, text: 'a' });
      await notes.delete(EVERYTHING);
      expect(await notes.create({ text: 'b' })).to.eql({ id: 2, text: 'b' });
    });

    it('counts on from the ids that rows carry, beyond 2^53 too', async () => {
      const model = memoryModel({ fields: { id: 'integer' }, rows: [{}, { id: '9007199254740992' }] });
      expect(await ascending(model, 'id')).to.eql(['9007199254740992', '9007199254740993']);
    });

    it('generates another integer key only on request', async () => {
      expect(memoryModel({ fields: { no: 'integer' }, key: 'no' }).fields).to.eql({ no: { type: 'integer' } });
      const model = memoryModel({ fields: { no: { type: 'integer', generated: true } }, key: 'no' });
      expect(await model.create({})).to.eql({ no: 1 });
    });

    it('is a read-only list without one', async () => {
      const list = memoryModel({ fields: { n: 'integer' }, key: [], rows: [{ n: 1 }, { n: 1 }] });
      expect(await list.find()).to.eql([{ n: 1 }, { n: 1 }]);
      expect((await failureOf(list.create({ n: 2 }))).message).to.contain('read-only');
    });

    it('finds by it without looking at other rows', async () => {
      const model = memoryModel({ fields: {}, rows: Array.from({ length: 100 }, () => ({})) });
      let looks = 0;
      const spy = { op: 'in', field: 'id', values: [7] };
      // "op" is read once for each row that is tested, beside a few times to plan the query.
      const counting = new Proxy(spy, { get: (target, name) => ((looks += Number(name === 'op')), target[name]) });
      expect(await model.find({ where: counting })).to.eql([{ id: 7 }]);
      expect(looks).to.be.below(20);
    });
  });

  describe('fields', () => {
    it('calls a default for each row', async () => {
      let calls = 0;
      const model = memoryModel({
        fields: { n: { type: 'integer', default: () => ++calls } },
        rows: [{}, { n: 9 }, {}],
      });
      expect(await ascending(model, 'n')).to.eql([1, 2, 9]);
    });

    it('stores values in wire form', async () => {
      const model = memoryModel({ fields: { at: 'timestamp', price: { type: 'decimal', scale: 2 } } });
      expect(await model.create({ at: new Date(0), price: 5 })).to.eql({
        id: 1,
        at: '1970-01-01T00:00:00Z',
        price: '5.00',
      });
    });

    it('refuses a value that does not fit, and names the field', async () => {
      const model = memoryModel({ fields: { code: { type: 'string', maxLength: 2 } } });
      for (const values of [{ code: 'abc' }, { code: 1 }, {}]) {
        expect(await failureOf(model.create(values))).to.deep.include({ kind: 'refusedValue', fields: ['code'] });
      }
    });

    it('sorts decimals of any length exactly', async () => {
      const units = fc.uniqueArray(fc.oneof(fc.bigInt(-2000n, 2000n), fc.bigInt(-(10n ** 30n), 10n ** 30n)));
      const property = fc.asyncProperty(units, async (list) => {
        const rows = list.map((value) => ({ value: `${value}e-3`, label: String(value) }));
        const model = memoryModel({ fields: { value: 'decimal', label: 'string' }, rows });
        const found = await model.find({ order: [{ field: 'value', descending: false }] });
        expect(found.map(({ label }) => BigInt(label))).to.eql(list.toSorted((a, b) => (a < b ? -1 : 1)));
      });
      await fc.assert(property, { seed: 1 });
    });
  });

  describe('references', () => {
    const staff = () =>
      memoryModel({
        fields: { boss: { type: 'integer', nullable: true } },
        references: { boss: 'self' },
        rows: [
          { id: 1, boss: 1 },
          { id: 2, boss: 1 },
        ],
      });

    it('deletes rows that only refer to each other', async () => {
      const model = staff();
      expect(await failureOf(model.delete(equals('id', 1)))).to.include({ kind: 'stillReferenced' });
      expect(await model.delete(EVERYTHING)).to.equal(2);
    });

    it('changes a key only if no row refers to it', async () => {
      const model = staff();
      expect(await failureOf(model.update({ id: 1 }, { id: 5, boss: null }))).to.include({ kind: 'stillReferenced' });
      expect(await model.update({ id: 1 }, { boss: 1 })).to.eql({ id: 1, boss: 1 });
      await model.update({ id: 2 }, { id: 7 });
      expect(await ascending(model, 'id')).to.eql([1, 7]);
    });
  });

  it('gives up a write after waiting 10 seconds for a transaction, and then goes on', async () => {
    const clock = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout'] });
    const model = memoryModel({ fields: {} });
    let finish;
    const open = model.transaction(() => new Promise((resolve) => (finish = resolve)));
    try {
      const failure = failureOf(model.create({}));
      await clock.tickAsync(10_000);
      expect(await failure).to.include({ kind: 'unavailable' });
    } finally {
      clock.uninstall();
      finish();
    }
    await open;
    expect(await model.create({})).to.eql({ id: 1 });
  });

  describe('start-up', () => {
    for (const [options, message] of [
      [[{ id: 1 }], 'expected options, such as'],
      [{ rows: [{ id: 1 }] }, `option "fields" must be an object of field names and their types`],
      [{ fields: {}, data: [] }, 'unknown option "data"'],
      [{ fields: { a: String } }, `field "a": expected a type name such as 'string'`],
      [{ fields: { a: 'number' } }, "Use 'integer', 'decimal' or 'float'."],
      [{ fields: { a: 'string?' } }, 'nullable: true'],
      [{ fields: { a: 'dateTime' } }, 'Did you mean "datetime"?'],
      [{ fields: { a: { type: 'string', required: true } } }, 'A field is required unless'],
      [{ fields: { a: { type: 'float', min: 0 } } }, '"min" is only for the type integer'],
      [{ fields: { a: { type: 'uuid', generated: true } } }, 'give a "default"'],
      [{ fields: { a: { type: 'integer', default: 'x' } } }, 'its default must be an integer'],
      [{ fields: { code: 'string' }, key: 'cod' }, 'Did you mean "code"?'],
      [{ fields: { id: { type: 'string', nullable: true } } }, 'cannot be nullable'],
      [{ fields: { email: 'string' }, unique: ['emial'] }, 'unknown field "emial"'],
      [{ fields: { a: 'integer' }, references: { a: 'users' } }, "a memory model or 'self'"],
      [{ fields: { a: 'string' }, references: { a: 'self' } }, 'one field of type string'],
      [{ fields: { a: 'string' }, rows: [{ b: 1 }] }, 'unknown field "b"'],
      [{ fields: { a: 'string' }, rows: [{ a: 'x' }, {}] }, 'rows[1]: "a" is required.'],
      [{ fields: {}, rows: [{ id: 1 }, { id: 1 }] }, 'rows[1]: id: A record with the same'],
    ]) {
      it(`says: ${message}`, () => {
        expect(() => memoryModel(options)).to.throw(TypeError, message);
      });
    }
  });
});
