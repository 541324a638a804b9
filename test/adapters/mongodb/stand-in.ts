import assert from 'node:assert/strict';
import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { Query } from 'mingo';
import { Binary, BSON, Decimal128, Long, MongoServerError, ObjectId } from 'mongodb';

// Stands in for a MongoDB client. Everything passes through real BSON, and mingo evaluates filters and sorts.
// Transactions follow the manual: snapshots, a write conflict for the second writer, and outside writers wait.

const overTheWire = (document) => BSON.deserialize(BSON.serialize(document));
const idOf = (document) => String(comparable(document._id));
const serverError = (code, rest = {}) => new MongoServerError({ message: `Error ${code}`, code, ...rest });
const writeConflict = () => serverError(112, { errorLabels: ['TransientTransactionError'] });

/** mingo knows no BSON classes. MongoDB compares all numbers as one type, so each becomes text in exact order. */
function comparable(value) {
  if (typeof value === 'number' || value instanceof Long || value instanceof Decimal128) {
    const [, whole, fraction = '', exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(String(value));
    const fixedPoint = BigInt(whole + fraction) * 10n ** BigInt(40 + Number(exponent) - fraction.length);
    return `number ${5n * 10n ** 150n + fixedPoint}`;
  }
  if (value instanceof ObjectId) return `objectId ${value}`;
  if (value instanceof Binary) return `binary ${1e6 + value.length()} ${value.sub_type} ${value.toString('hex')}`;
  if (Array.isArray(value)) return value.map(comparable);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, comparable(member)]));
}

function matching(documents, filter, sort = new Map()) {
  assert.doesNotMatch(BSON.EJSON.stringify(filter), /"\$(and|or|nor)":\[\]/, 'MongoDB refuses an empty list here');
  const candidates = [...documents.values()].map((document) => ({ ...comparable(document), at: idOf(document) }));
  const cursor = new Query(comparable(overTheWire(filter))).find(candidates);
  return (sort.size > 0 ? cursor.sort(Object.fromEntries(sort)) : cursor).all().map(({ at }) => documents.get(at));
}

const projected = (document, projection) =>
  overTheWire(Object.fromEntries(Object.entries(document).filter(([name]) => name === '_id' || projection[name])));

export function standInClient({ standalone = false } = {}) {
  /** Documents by collection and id. The maps are replaced, never changed, so a snapshot is a shallow copy. */
  let committed = {};
  /** The open transaction that has written each document. */
  const holders = new Map();

  function store(data, name, id, document) {
    const documents = new Map(data[name]);
    if (document) documents.set(id, document);
    else documents.delete(id);
    return { ...data, [name]: documents };
  }

  async function withTransaction(work) {
    for (;;) {
      const transaction = (this.transaction = { snapshot: committed, data: committed, writes: [] });
      try {
        const result = await work(this);
        assert.ok(!transaction.failed, 'A transaction with a failed operation cannot be committed');
        for (const write of transaction.writes) committed = store(committed, ...write);
        return result;
      } catch (error) {
        if (!error.hasErrorLabel?.('TransientTransactionError')) throw error;
      } finally {
        this.transaction = undefined;
        for (const [place, holder] of holders) if (holder === transaction) holders.delete(place);
      }
      await delay(1);
    }
  }

  function collection(name, unique = []) {
    /** `plan` gives the result, and the documents to write by id. */
    async function operate({ session }, plan) {
      const transaction = session?.transaction;
      if (session) {
        assert.ok(transaction && !session.isBusy, 'A session takes one operation at a time, while it is open');
        if (standalone) {
          throw serverError(20, { message: 'Transaction numbers are only allowed on a replica set member or mongos' });
        }
        session.isBusy = true;
      }
      try {
        for (;;) {
          await nextTurn();
          const [result, writes = []] = plan((transaction?.data ?? committed)[name] ?? new Map());
          const isHeld = writes.some(([id]) => (holders.get(name + id) ?? transaction) !== transaction);
          if (isHeld && !transaction) continue;
          const isStale = ([id]) => transaction.snapshot[name]?.get(id) !== committed[name]?.get(id);
          if (transaction && (isHeld || writes.some(isStale))) throw writeConflict();
          for (const [id, document] of writes) apply(transaction, id, document);
          return result;
        }
      } catch (error) {
        if (transaction) transaction.failed = true;
        throw error;
      } finally {
        if (session) session.isBusy = false;
      }
    }

    function apply(transaction, id, document) {
      if (!transaction) return void (committed = store(committed, name, id, document));
      holders.set(name + id, transaction);
      transaction.writes.push([name, id, document]);
      transaction.data = store(transaction.data, name, id, document);
    }

    /** Each index is partial: it leaves out a document that lacks one of its members. */
    function checked(documents, document, previous) {
      for (const paths of [['_id'], ...unique].filter((index) => index.every((path) => path in document))) {
        const filter = Object.fromEntries(paths.map((path) => [path, { $eq: document[path] }]));
        if (matching(documents, filter).some((other) => other !== previous)) {
          throw serverError(11000, { keyPattern: Object.fromEntries(paths.map((path) => [path, 1])) });
        }
      }
      return [idOf(document), document];
    }

    function updated(documents, previous, { $set, $unset, ...others }) {
      assert.ok(($set || $unset) && Object.keys(others).length === 0, 'An update needs $set or $unset');
      const document = overTheWire({ ...previous, ...$set });
      for (const path of Object.keys($unset ?? {})) delete document[path];
      if (idOf(document) !== idOf(previous)) throw serverError(66);
      return checked(documents, document, previous);
    }

    return {
      collectionName: name,
      db: { client },
      find: (filter, options) => ({
        toArray: () =>
          operate(options, (documents) => {
            const found = matching(documents, filter, options.sort).slice(options.skip);
            return [found.slice(0, options.limit || Infinity).map((one) => projected(one, options.projection))];
          }),
      }),
      countDocuments: (filter, options) => operate(options, (documents) => [matching(documents, filter).length]),
      insertOne: (document, options = {}) =>
        operate(options, (documents) => {
          document._id ??= new ObjectId();
          return [{ insertedId: document._id }, [checked(documents, overTheWire(document))]];
        }),
      findOneAndUpdate: (filter, update, options) =>
        operate(options, (documents) => {
          const [previous] = matching(documents, filter);
          if (!previous) return [null];
          const write = updated(documents, previous, update);
          return [projected(options.returnDocument === 'after' ? write[1] : previous, options.projection), [write]];
        }),
      updateMany: (filter, update, options) =>
        operate(options, (documents) => [
          {},
          matching(documents, filter).map((one) => updated(documents, one, update)),
        ]),
      deleteMany: (filter, options) =>
        operate(options, (documents) => {
          const writes = matching(documents, filter).map((document) => [idOf(document)]);
          return [{ deletedCount: writes.length }, writes];
        }),
    };
  }

  const client = {
    collection,
    withSession: (work) => work({ withTransaction }),
    documentsOf: (name) => [...(committed[name]?.values() ?? [])],
  };
  return client;
}
