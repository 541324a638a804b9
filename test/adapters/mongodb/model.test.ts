import { once } from 'node:events';
import { createServer } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { Binary, Decimal128, Long, MongoClient, MongoServerError, ObjectId, UUID } from 'mongodb';
import { equals, EVERYTHING } from '../../../lib/core/condition.js';
import { mongoModel } from '../../../lib/mongodb.js';
import { standInClient } from './stand-in.js';

const failureOf = (promise) =>
  promise.then(
    () => expect.fail('It succeeded.'),
    (error) => error,
  );

function setUp(fields, { standalone, ...options } = {}) {
  const client = standInClient({ standalone });
  const collection = client.collection('things');
  const model = mongoModel(collection, { fields, ...options });
  return { collection, model, stored: () => client.documentsOf('things') };
}

describe('mongoModel', () => {
  describe('keys', () => {
    it('shows _id as id, a generated ObjectId', async () => {
      const { model, stored } = setUp({ title: 'string' });
      const { id } = await model.create({ title: 'a' });
      expect(stored()).to.eql([{ _id: new ObjectId(id), title: 'a' }]);
    });

    it('keeps the name _id if it is declared, and leaves id to the documents', async () => {
      const { model, stored } = setUp({ _id: 'objectId', id: 'integer' });
      const { _id } = await model.create({ id: 5 });
      expect(model.key).to.eql(['_id']);
      expect(stored()).to.eql([{ _id: new ObjectId(_id), id: 5 }]);
    });

    it('refuses to change _id', async () => {
      const { model } = setUp({ id: 'string' });
      await model.create({ id: 'a' });
      expect(await failureOf(model.update({ id: 'a' }, { id: 'b' }))).to.include({ kind: 'refusedValue' });
    });
  });

  describe('values', () => {
    for (const [type, wire, bson] of [
      ['integer', '9007199254740993', Long.fromString('9007199254740993')],
      ['decimal', '12345678901234567890.12', Decimal128.fromString('12345678901234567890.12')],
      ['date', '2024-03-01', new Date('2024-03-01T00:00:00Z')],
      ['datetime', '2024-03-01T12:00:00', new Date('2024-03-01T12:00:00Z')],
      ['uuid', 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6', new UUID('f81d4fae-7dec-11d0-a765-00a0c91e6bf6')],
      ['binary', 'YWJj', new Binary(Buffer.from('abc'))],
    ]) {
      it(`stores a ${type} as ${bson.constructor.name}`, async () => {
        const { model, stored } = setUp({ value: type });
        await model.create({ value: wire });
        expect(stored()[0].value).to.be.instanceOf(bson.constructor);
        expect(String(stored()[0].value)).to.equal(String(bson));
        expect((await model.find())[0].value).to.equal(wire);
      });
    }

    it('answers with the milliseconds that a Date keeps', async () => {
      const { model } = setUp({ at: 'timestamp' });
      expect((await model.create({ at: '2024-03-01T12:00:00.123456Z' })).at).to.equal('2024-03-01T12:00:00.123Z');
    });

    it('refuses what BSON cannot hold', async () => {
      const { model, stored } = setUp({ value: 'decimal', data: 'json' });
      for (const values of [{ value: '1'.repeat(40) }, { data: { 'a\0': 1 } }, { data: { _bsontype: 'Code' } }]) {
        expect(await failureOf(model.create({ value: '1', data: 1, ...values }))).to.include({ kind: 'refusedValue' });
      }
      expect(stored()).to.eql([]);
    });

    it('reads documents that another program wrote, and leaves their other members alone', async () => {
      const { model, collection, stored } = setUp({
        price: { type: 'decimal', scale: 2 },
        size: 'integer',
        data: 'json',
      });
      const _id = new ObjectId();
      await collection.insertOne({ _id, price: 1.5, size: 'large', data: { by: _id, at: new Date(0) }, other: 1 });
      const id = _id.toHexString();
      expect(await model.find()).to.eql([
        { id, price: '1.50', size: 'large', data: { by: id, at: '1970-01-01T00:00:00.000Z' } },
      ]);
      await model.update({ id }, { size: 3 });
      expect(stored()[0]).to.include({ size: 3, other: 1 });
    });
  });

  describe('filters', () => {
    it('never reads a value as an operator', async () => {
      const { model } = setUp({ title: 'string' });
      await model.create({ title: 'a' });
      expect(await model.count(equals('title', { $ne: 'b' }))).to.equal(0);
      expect(await failureOf(model.create({ title: { $gt: '' } }))).to.include({ kind: 'refusedValue' });
    });

    it('takes only declared fields', async () => {
      const { model } = setUp({ data: 'json' });
      for (const field of ['$where', 'data.secret', 'constructor']) {
        expect((await failureOf(model.count(equals(field, 1)))).message).to.contain(`unknown field "${field}"`);
      }
    });

    it('does not wrap an integer beyond 64 bits around', async () => {
      const { model } = setUp({ size: 'integer' });
      await model.create({ size: 5 });
      expect(await model.count({ op: 'lt', field: 'size', value: String(2n ** 64n) })).to.equal(1);
    });

    it('does not take a list that holds null for null', async () => {
      const { model } = setUp({ data: 'json' });
      await model.create({ data: [null] });
      expect(await model.count({ op: 'null', field: 'data' })).to.equal(0);
      expect(await model.count({ op: 'notNull', field: 'data' })).to.equal(1);
    });
  });

  describe('transactions', () => {
    it('leaves no trace of a lock', async () => {
      const { model, stored } = setUp({ id: 'integer' });
      await model.create({ id: 1 });
      await model.transaction(() => model.find({ lock: true }));
      expect(stored()).to.eql([{ _id: 1 }]);
    });

    it('lets no queued write slip out of a transaction that has failed', async () => {
      const { model, stored } = setUp({ id: 'integer' });
      let writes;
      await failureOf(model.transaction(() => Promise.all((writes = [1, 1, 2, 3].map((id) => model.create({ id }))))));
      const outcomes = await Promise.allSettled(writes);
      expect(outcomes.filter(({ reason }) => reason?.name === 'AssertionError')).to.eql([]);
      expect(stored()).to.eql([]);
    });

    it('fails if the work swallows an error that ended the transaction', async () => {
      const { model } = setUp({ id: 'integer' });
      await model.create({ id: 1 });
      const error = await failureOf(model.transaction(() => model.create({ id: 1 }).catch(() => {})));
      expect(error).to.include({ kind: 'duplicate' });
    });

    it('names the fix on a standalone server, and writes nothing', async () => {
      const { model, stored } = setUp({ id: 'integer' }, { standalone: true });
      const error = await failureOf(model.transaction(() => model.create({ id: 1 })));
      expect(error.message).to.contain('pass "transactions: false"');
      expect(stored()).to.eql([]);
    });

    it('takes turns and undoes nothing with transactions: false', async () => {
      const { model, stored } = setUp({ id: 'integer', n: 'integer' }, { standalone: true, transactions: false });
      await model.create({ id: 1, n: 0 });
      const addOne = async () => {
        const [{ n }] = await model.find({ lock: true });
        await nextTurn();
        await model.transaction(() => model.update({ id: 1 }, { n: n + 1 }));
        throw new Error('Too late');
      };
      await Promise.allSettled([1, 2, 3].map(() => model.transaction(addOne)));
      expect(stored()).to.eql([{ _id: 1, n: 3 }]);
    });
  });

  describe('failures', () => {
    for (const [code, kind, errorLabels] of [
      [121, 'refusedValue'],
      ...[6, 7, 64, 89, 133, 134, 9001, 10107].map((code) => [code, 'unavailable']),
      [462, 'unavailable', ['SystemOverloadedError']],
      [13, undefined],
    ]) {
      it(`gives ${kind ?? 'the same error'} for the server's code ${code}`, async () => {
        const { model, collection } = setUp({});
        const cause = new MongoServerError({ message: 'internal', code, errorLabels });
        collection.deleteMany = () => Promise.reject(cause);
        const error = await failureOf(model.delete(EVERYTHING));
        if (kind) expect(error).to.include({ kind, cause });
        else expect(error).to.equal(cause);
      });
    }

    it('is unavailable when the real driver meets a server that hangs up', async () => {
      const server = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
      await once(server, 'listening');
      const client = new MongoClient(`mongodb://127.0.0.1:${server.address().port}`, { serverSelectionTimeoutMS: 20 });
      try {
        const model = mongoModel(client.db('test').collection('things'), { fields: {} });
        for (const call of [() => model.find(), () => model.transaction(() => model.create({}))]) {
          expect(await failureOf(call())).to.include({ kind: 'unavailable' });
        }
      } finally {
        await client.close();
        server.close();
      }
    });
  });

  describe('start-up', () => {
    it('wants a collection', () => {
      expect(() => mongoModel('things', { fields: {} })).to.throw(TypeError, "expected db.collection('name')");
    });

    it('refuses names that MongoDB reads as paths or operators', () => {
      for (const name of ['a.b', '$set', ''])
        expect(() => setUp({ [name]: 'string' })).to.throw('a path or an operator');
    });

    it('wants a key', () => {
      expect(() => setUp({}, { key: [] })).to.throw(TypeError, '"key" must name a field');
    });
  });
});
