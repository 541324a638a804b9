import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import fc from 'fast-check';
import { CompiledQuery, sql } from 'kysely';
import Sqlite from 'libsql';
import { EVERYTHING } from '../../../lib/core/condition.js';
import { contractSuite } from './contract.js';
import { deferredConstraints, everyDialect } from './every-dialect.js';
import { by, errorOf, failureOf, idsOf, keysetOrder, scratchOpener, valuesOf, where } from './support.js';

describe('SQLite', () => {
  contractSuite('by URL', 'sqlite');
  contractSuite("through the app's Kysely", 'sqlite', { own: {} });
  everyDialect('sqlite');
  deferredConstraints('sqlite');

  const open = scratchOpener('sqlite');
  const table = (type, literals) =>
    `create table t (id counter, v ${type}); insert into t (v) values ${literals.map((literal) => `(${literal})`)};`;
  const holding = async (type, literals) => (await open(table(type, literals))).model('t');

  describe('tables', () => {
    it('resolves foreign keys, and leaves out what cannot be served', async () => {
      const { tables } = await open(`
        create table Parent (Id integer primary key autoincrement, Code text unique);
        create table child (a references PARENT, b, c references gone, foreign key (B) references parent (CODE));
        create unique index partial on child (a) where b; create unique index computed on child (lower(b));
        create virtual table search using fts5(body);
        create table dropped (a); create view broken as select a from dropped; drop table dropped;`);
      expect(tables.map(({ name }) => name)).to.deep.equal(['Parent', 'child', 'search']);
      expect(tables[1]).to.deep.include({
        uniques: [],
        foreignKeys: [
          { fields: ['a'], table: 'Parent', references: ['Id'] },
          { fields: ['b'], table: 'Parent', references: ['Code'] },
        ],
      });
    });

    it('takes only a rowid or a computed column as generated', async () => {
      const db = await open(`create table a (id int primary key); create table b (id integer primary key) without rowid;
        create table c (id integer primary key, list text as (json_array(id)))`);
      expect(['a', 'b', 'c'].map((name) => db.model(name).fields.id.generated)).to.deep.equal([false, false, true]);
      expect(db.model('c').fields.list.generated).to.equal(true);
      expect(await db.model('c').create({})).to.deep.equal({ id: 1, list: '[1]' });
    });

    it('answers with what a trigger has stored, and takes its abort as a refusal', async () => {
      const db = await open(`create table t (id counter, v text);
        create trigger shout after insert on t begin update t set v = upper(v) where id = new.id; end;
        create trigger frozen before update on t when new.v = 'no' begin select raise(abort, 'no'); end;`);
      expect(await db.model('t').create({ v: 'a' })).to.deep.equal({ id: 1, v: 'A' });
      expect(await failureOf(db.model('t').update({ id: 1 }, { v: 'no' }))).to.deep.equal(['refusedValue']);
    });

    for (const encoding of ['UTF-16le', 'UTF-16be']) {
      it(`reads a database in ${encoding}`, async () => {
        const db = await open(`pragma encoding = '${encoding}'; ${table('text', ["'é😀'"])}`);
        expect(await valuesOf(db.model('t'), 'v')).to.deep.equal(['é😀']);
      });
    }
  });

  describe('loose typing', () => {
    it('gives out any value in any column', async () => {
      const types = ['integer', 'real', 'decimal(5,2)', 'boolean', 'date', 'time', 'datetime', 'uuid', 'json', ''];
      const others = ['1.5', '9e999', '-9223372036854775808', "x''", "cast(x'e9' as text)", "''"];
      for (const type of [...types, 'text', 'blob']) {
        const model = await holding(type, ["'n/a'", 'null', ...others]);
        const values = await valuesOf(model, 'v');
        expect(values.slice(0, 2), type).to.deep.equal([type === 'blob' ? 'bi9h' : 'n/a', null]);
        expect(JSON.parse(JSON.stringify(values)), type).to.deep.equal(values);
        if (type !== 'json') expect(await idsOf(model, where('v', 'eq', values[0])), type).to.deep.equal([1]);
      }
    });

    it('replaces bytes that are not UTF-8, and reads a blob in a text column as text', async () => {
      const model = await holding('text', ["cast(x'636166e9' as text)", "x'6869'"]);
      expect(await valuesOf(model, 'v')).to.deep.equal(['caf\ufffd', 'hi']);
    });

    it('reads and compares the usual spellings of a boolean', async () => {
      const model = await holding('boolean', ['1', "'true'", "'f'", '0', '-1']);
      expect(await valuesOf(model, 'v')).to.deep.equal([true, true, false, false, true]);
      expect(await idsOf(model, where('v', 'eq', true))).to.deep.equal([1, 2, 5]);
    });

    it('finds a UUID that is stored in capitals', async () => {
      const model = await holding('uuid unique', ["'F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6'"]);
      expect(await idsOf(model, where('v', 'eq', 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6'))).to.deep.equal([1]);
    });

    it('reads binary JSON', async () => {
      expect(await valuesOf(await holding('jsonb', [`jsonb('{"a":[1]}')`]), 'v')).to.deep.equal([{ a: [1] }]);
    });

    it('compares an untyped column with the text of a query string', async () => {
      const model = await holding('', ['10', "'9'", "'007'", '7', '1.5', "'abc'", '9007199254740993']);
      expect(await valuesOf(model, 'v')).to.deep.equal([10, '9', '007', 7, 1.5, 'abc', '9007199254740993']);
      expect(await idsOf(model, where('v', 'in', ['7', 9]))).to.deep.equal([2, 4]);
      expect(await keysetOrder(model, 'v')).to.deep.equal([5, 4, 2, 1, 7, 3, 6]);
    });

    it("takes a view's expressions as scalars", async () => {
      const db = await open(`${table('', ["'a'", "'b'"])}
        create view sums as select id, v, id * 10.5 as total, json_array(id) as list from t`);
      const sums = db.model('sums');
      expect(Object.values(sums.fields).map(({ type }) => type)).to.deep.equal([
        'integer',
        'scalar',
        'scalar',
        'scalar',
      ]);
      expect(await sums.find({ where: where('total', 'gt', '10.50') })).to.deep.equal([
        { id: 2, v: 'b', total: 21, list: '[2]' },
      ]);
    });

    it('refuses text that the column would turn into another number', async () => {
      const model = await holding('string', ["'a'"]);
      expect(await failureOf(model.create({ v: '007' }))).to.deep.equal(['refusedValue', 'v']);
    });
  });

  describe('numbers', () => {
    it('gives decimals at their scale, and compares what it gave', async () => {
      const model = await holding('decimal(10,2)', ['0.1 + 0.2', '0.3', '5', '-0.001', '1e20']);
      expect(await valuesOf(model, 'v')).to.deep.equal(['0.30', '0.30', '5.00', '0.00', '100000000000000000000.00']);
      expect(await keysetOrder(model, 'v')).to.deep.equal([4, 1, 2, 3, 5]);
    });

    it('stores a decimal exactly or refuses it', async () => {
      const model = await holding('decimal(30,4)', ['0']);
      expect(await failureOf(model.create({ v: '12345678901234567.8901' }))).to.deep.equal(['refusedValue', 'v']);
      expect((await model.create({ v: '9007199254740993.0000' })).v).to.equal('9007199254740993.0000');
      const decimals = fc.tuple(fc.bigInt(1n, 10n ** 13n), fc.integer({ min: 1000, max: 9999 }));
      const isKept = async ([whole, fraction]) => {
        const v = `${whole}.${fraction}`;
        const stored = await model.create({ v }).catch((error) => error);
        return stored.v === v || (stored.kind === 'refusedValue' && v.length > 16);
      };
      await model.transaction(() => fc.assert(fc.asyncProperty(decimals, isKept), { seed: 1, numRuns: 500 }));
    });

    it('gives back every float as it was', async () => {
      const model = await holding('real', ['0']);
      const floats = fc.double({ noNaN: true, noDefaultInfinity: true });
      const isKept = async (v) => (await model.create({ v })).v === v;
      await model.transaction(() => fc.assert(fc.asyncProperty(floats, isKept), { seed: 1, numRuns: 500 }));
    });
  });

  describe('dates', () => {
    const SPELLINGS = new Map([
      ["'2024-03-01T12:00:00.000Z'", '2024-03-01T12:00:00'],
      ["'2024-03-01 12:00'", '2024-03-01T12:00:00'],
      ["'2024-03-02 01:00:00.25+14:00'", '2024-03-01T11:00:00.250'],
      ["'2024-03-01'", '2024-03-01T00:00:00'],
      ["'2024-03-01 12:59:59.999999'", '2024-03-01T12:59:59.999999'],
      ['1709294401', '2024-03-01T12:00:01'],
      ['1709294400500', '2024-03-01T12:00:00.500'],
      ["julianday('2024-03-01 06:00')", '2024-03-01T06:00:00'],
      ["'now'", 'now'],
    ]);

    async function withPlans(script) {
      let last;
      const db = await open(`${script} create index by_v on t (v);`, { onQuery: (query) => (last = query) });
      async function planOf(query) {
        await db.model('t').find(query);
        const { rows } = await db.kysely.executeQuery(
          CompiledQuery.raw(`explain query plan ${last.sql}`, last.parameters),
        );
        return rows.map(({ detail }) => detail).join('\n');
      }
      return { db, model: db.model('t'), planOf };
    }

    it('reads, filters and sorts all spellings by value, and filters through the index', async () => {
      const { model, planOf } = await withPlans(table('datetime', [...SPELLINGS.keys()]));
      expect(await valuesOf(model, 'v')).to.deep.equal([...SPELLINGS.values()]);
      expect(await keysetOrder(model, 'v')).to.deep.equal([4, 8, 3, 1, 2, 7, 6, 5, 9]);
      for (const op of ['eq', 'gt', 'lt']) {
        expect(await planOf({ where: where('v', op, '2024-03-01T12:00:00') }), op).to.match(/SEARCH t .*INDEX by_v/);
      }
    });

    it('does the same for days and times of day', async () => {
      const days = await holding('date', ["'2024-03-02 00:00:00'", "'2024-03-02'", '1709251200']);
      expect(await valuesOf(days, 'v')).to.deep.equal(['2024-03-02', '2024-03-02', '2024-03-01']);
      expect(await keysetOrder(days, 'v')).to.deep.equal([3, 1, 2]);
      const times = await holding('time', ["'12:00:00.0'", "'12:00'", "'09:00:00.5'"]);
      expect(await valuesOf(times, 'v')).to.deep.equal(['12:00:00', '12:00:00', '09:00:00.500']);
      expect(await keysetOrder(times, 'v')).to.deep.equal([3, 1, 2]);
    });

    for (const stored of ['2024-03-01 12:00:00', '2024-03-01T12:00:00', '2024-03-01T12:00:00.000Z']) {
      it(`sorts through the index when all values are like ${stored}, and writes them so`, async () => {
        const { db, model, planOf } = await withPlans(table('datetime', [`'${stored}'`]));
        await model.create({ v: '2024-03-01T11:00:00' });
        expect((await sql`select v from t where id = 2`.execute(db.kysely)).rows[0].v).to.equal(
          stored.replace('12', '11'),
        );
        expect(await keysetOrder(model, 'v')).to.deep.equal([2, 1]);
        const plan = await planOf({ where: where('v', 'gt', '2024-03-01T00:00:00'), order: by('v', 'id'), limit: 1 });
        expect(plan)
          .to.match(/SEARCH t .*INDEX by_v/)
          .and.not.contain('B-TREE');
      });
    }
  });

  describe('limits', () => {
    it('refuses a query that is too much for SQLite', async () => {
      const model = await holding('text', ["'a'"]);
      expect(await failureOf(model.count(where('v', 'like', 'é'.repeat(20_000))))).to.deep.equal(['refusedValue']);
      expect(await failureOf(model.count(where('id', 'in', Array(40_000).fill(1))))).to.deep.equal(['refusedValue']);
    });

    it("binds booleans and dates in the app's own SQL, and refuses objects", async () => {
      const { kysely } = await open('');
      const { rows } = await sql`select ${true} as a, ${new Date(0)} as b, typeof(${1}) as c`.execute(kysely);
      expect(rows).to.deep.equal([{ a: 1, b: '1970-01-01T00:00:00.000Z', c: 'integer' }]);
      expect(await errorOf(sql`select ${{}}`.execute(kysely))).to.be.instanceOf(TypeError);
    });
  });

  describe('transactions', () => {
    it('keeps nothing if the work goes on after SQLite has rolled back', async () => {
      const model = await holding('text unique on conflict rollback', ["'a'"]);
      await errorOf(model.transaction(() => model.create({ v: 'a' }).catch(() => model.create({ v: 'b' }))));
      expect(await valuesOf(model, 'v')).to.deep.equal(['a']);
    });

    for (const lock of ['begin exclusive', 'begin; select * from t']) {
      it(`waits for another process's "${lock}" without blocking, gives up in time, and recovers`, async () => {
        const db = await open(table('text', ["'a'"]), { timeoutMs: 300 });
        const model = db.model('t');
        const other = new Sqlite(db.scratch.url.slice('sqlite:'.length));
        const readAndWrite = () => model.find().then(() => model.create({ v: 'b' }));
        other.exec(lock);
        expect(await failureOf(readAndWrite())).to.deep.equal(['unavailable']);
        await Promise.all([readAndWrite(), sleep(20).then(() => other.exec('commit'))]);
        other.exec('begin exclusive; commit');
        other.close();
        expect(await model.delete(EVERYTHING)).to.equal(2);
      });
    }
  });
});
