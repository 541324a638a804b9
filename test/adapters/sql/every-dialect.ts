import { expect } from 'chai';
import { CamelCasePlugin, sql } from 'kysely';
import { anyOf, EVERYTHING, oneOf } from '../../../lib/core/condition.js';
import { errorOf, failureOf, idsOf, scratchOpener, signal, valuesOf, where } from './support.js';

const SHOP = `
  create table makers (id counter, name varchar(20) not null unique);
  create table shelves (hall integer, place integer, primary key (hall, place));
  create table goods (
    id counter, maker_id integer, hall integer, place integer, short_name varchar(40),
    stock integer default 0, constraint enough check (stock >= 0),
    foreign key (maker_id) references makers (id), foreign key (hall, place) references shelves (hall, place));
  create view stocked as select id, short_name from goods where stock > 0;`;

/** What the SQL adapter promises beyond the contract suite, on every database. */
export function everyDialect(engine) {
  const open = scratchOpener(engine);

  describe('tables', () => {
    it('lists tables and views with their foreign keys and unique fields', async () => {
      const { tables } = await open(SHOP);
      expect(tables.map(({ name }) => name)).to.deep.equal(['goods', 'makers', 'shelves', 'stocked']);
      expect(tables[0].foreignKeys).to.have.deep.members([
        { fields: ['maker_id'], table: 'makers', references: ['id'] },
        { fields: ['hall', 'place'], table: 'shelves', references: ['hall', 'place'] },
      ]);
      expect(tables.map(({ uniques }) => uniques)).to.deep.equal([[], [['name']], [], []]);
    });

    it('describes fields and keys', async () => {
      const db = await open(`${SHOP} create table notes (id counter, foreign key (id) references makers (id));`);
      const { id, short_name, stock } = db.model('goods').fields;
      expect(id).to.include({ type: 'integer', generated: true, nullable: false });
      expect(short_name).to.include({ type: 'string', maxLength: 40, nullable: true, hasDefault: false });
      expect(stock).to.include({ hasDefault: true, generated: false });
      expect(db.model('notes').fields.id.generated).to.equal(false);
      expect([db.model('shelves').key, db.model('stocked').key]).to.deep.equal([['hall', 'place'], []]);
    });

    it('serves a table and columns with odd names', async () => {
      const names = ['select', 'a.b', 'two words', 'it\'s "x"', 'back`tick', 'why?', '$1', 'größe', '0', '__proto__'];
      const columns = names.map((name) => `"${name.replaceAll('"', '""')}" varchar(20)`);
      const db = await open(`create table "t1 .""?" (id counter, ${columns}); create table t1 (id counter);`);
      const model = db.model('t1 ."?');
      const values = Object.fromEntries(names.map((name) => [name, name]));
      expect(Object.entries(await model.create(values))).to.have.deep.members(Object.entries({ id: 1, ...values }));
      for (const name of names) expect(await idsOf(model, where(name, 'eq', name))).to.deep.equal([1]);

      await db.model('t1').create({});
      expect(await db.model('t1').delete({ op: 'some', model, on: [['id', 'id']], where: EVERYTHING })).to.equal(1);
    });

    it('serves a table of 300 columns', async () => {
      const values = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`c${n}`, n]));
      const db = await open(`create table wide (id counter, ${Object.keys(values).map((name) => `${name} integer`)})`);
      expect(await db.model('wide').create(values)).to.deep.equal({ id: 1, ...values });
    });

    it('reads a column as the type that the app says it is', async () => {
      const db = await open('create table t (id counter, data text, flag integer, seen varchar(40), price text)');
      const types = { data: 'json', flag: 'boolean', seen: 'timestamp', price: 'decimal' };
      const fields = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));
      const row = { data: { a: [1] }, flag: true, seen: '2024-03-01T12:00:00Z', price: '0.12345678901234567890123' };
      expect(await db.model('t', { fields }).create(row)).to.deep.equal({ id: 1, ...row });
      expect((await db.model('t').find())[0]).to.include({ data: '{"a":[1]}', flag: 1 });
    });
  });

  describe('text', () => {
    let texts;
    before(async () => (texts = (await open('create table texts (id counter, text varchar(40))')).model('texts')));
    beforeEach(() => texts.delete(EVERYTHING));

    async function search(stored, needle) {
      await texts.delete(EVERYTHING);
      for (const text of stored) await texts.create({ text });
      const found = await texts.find({ where: where('text', 'like', needle) });
      expect(await texts.count(where('text', 'notLike', needle))).to.equal(stored.length - found.length);
      return found.map(({ text }) => text).sort();
    }

    it('stores awkward text exactly', async () => {
      for (const text of ['\ufeffbom', '😀', '\u2028\x01\x7f', "\\'; --", '["json"]', '\uffff']) {
        expect((await texts.create({ text })).text).to.equal(text);
        expect(await texts.count(where('text', 'eq', text))).to.be.above(0);
      }
    });

    it('stores a NUL or refuses it, and never cuts the text', async () => {
      await texts.create({ text: 'a' });
      const created = texts.create({ text: 'a\0b' });
      if (engine === 'postgres') expect(await failureOf(created)).to.deep.equal(['refusedValue', 'text']);
      else expect((await created).text).to.equal('a\0b');
      expect(await texts.count(where('text', 'eq', 'a\0c'))).to.equal(0);
      expect(await texts.count(where('text', 'like', 'a\0c'))).to.equal(0);
    });

    it('refuses half a surrogate pair, and an object in place of text', async () => {
      for (const text of ['\ud83d', { a: 1 }]) {
        expect(await failureOf(texts.create({ text }))).to.deep.equal(['refusedValue', 'text']);
      }
    });

    it('searches without regard to case, but with regard to accents', async () => {
      expect(await search(['ÉCOLE', 'école', 'ecole'], 'Éco')).to.deep.equal(['ÉCOLE', 'école']);
      expect(await search(['école', 'ECOLE'], 'eco')).to.deep.equal(['ECOLE']);
      expect(await search(['Москва', 'Минск'], 'мОСК')).to.deep.equal(['Москва']);
      expect(await search(['οδος', 'ΟΔΟΣ'], 'ΟΣ')).to.deep.equal(['ΟΔΟΣ', 'οδος']);
    });

    it('takes no character of a search as special', async () => {
      for (const letter of ['é', 'e']) {
        for (const mark of '%_!\\*?[]^$.|(){}+-# ') {
          const wanted = `${letter}${mark}z`;
          expect(await search([wanted, `${letter}xz`, `${letter}z`], wanted.toUpperCase())).to.deep.equal([wanted]);
        }
      }
    });
  });

  describe('large queries', () => {
    let shelves;
    before(async () => {
      shelves = (await open(`${SHOP} insert into shelves values (7, 7), (8, 9);`)).model('shelves');
    });

    it('takes 10,000 values, or 2,000 composite keys', async () => {
      const numbers = Array.from({ length: 10_000 }, (_, n) => n);
      expect(await shelves.count(where('hall', 'in', numbers))).to.equal(2);
      const pairs = numbers.slice(0, 2000).map((n) => [n, n]);
      expect(await shelves.find({ where: oneOf(['hall', 'place'], pairs) })).to.deep.equal([{ hall: 7, place: 7 }]);
    });

    it('finds nothing at an offset beyond 64 bits', async () => {
      expect(await shelves.find({ offset: 1e20 })).to.deep.equal([]);
    });

    it('takes conditions as deep as a filter can be', async () => {
      let condition = where('hall', 'eq', 7);
      for (let depth = 0; depth < 8; depth++) {
        condition = anyOf([where('hall', 'eq', 0), { op: 'and', of: [where('place', 'gt', 0), condition] }]);
      }
      for (let depth = 0; depth < 5; depth++) {
        condition = { op: 'some', model: shelves, on: [['hall', 'hall']], where: condition };
      }
      expect(await shelves.find({ where: condition })).to.deep.equal([{ hall: 7, place: 7 }]);
    });

    it('uses few statements for lists of any length', async () => {
      const statements = new Set();
      const db = await open(SHOP, { onQuery: (query) => statements.add(query.sql) });
      statements.clear();
      for (let length = 1; length <= 200; length++) {
        await db.model('goods').count(where('id', 'in', Array(length).fill(1)));
      }
      expect(statements.size).to.be.within(2, 30);
    });
  });

  describe('failures', () => {
    let db;
    before(async () => {
      db = await open(`${SHOP} insert into makers (name) values ('a'); insert into shelves values (1, 1);
        insert into goods (maker_id, hall, place) values (1, 1, 1);`);
    });

    it('blames the foreign key that lacks its parent, and no other', async () => {
      const goods = db.model('goods');
      const create = (values) => failureOf(goods.create({ maker_id: 1, hall: 1, place: 1, ...values }));
      expect(await create({ maker_id: 9 })).to.deep.equal(['missingParent', 'maker_id']);
      expect(await create({ place: 9 })).to.deep.equal(['missingParent', 'hall', 'place']);
      expect(await failureOf(goods.update({ id: 1 }, { place: 9 }))).to.deep.equal(['missingParent', 'hall', 'place']);
    });

    it('refuses to change a key that is referred to', async () => {
      const moved = db.model('shelves').update({ hall: 1, place: 1 }, { place: 2 });
      expect(await failureOf(moved)).to.deep.equal(['stillReferenced']);
    });

    it('blames the field of a check, of a missing value, and of a number out of range', async () => {
      const create = (table, values) => failureOf(db.model(table).create(values));
      expect(await create('goods', { stock: -1 })).to.deep.equal(['refusedValue', 'stock']);
      expect(await create('makers', {})).to.deep.equal(['refusedValue', 'name']);
      expect(await create('goods', { stock: '9223372036854775808' })).to.deep.equal(['refusedValue', 'stock']);
    });

    it('runs a statement anew after it has failed', async () => {
      const makers = db.model('makers');
      expect(await failureOf(makers.create({ name: 'a' }))).to.deep.equal(['duplicate', 'name']);
      expect(await makers.create({ name: 'b' })).to.include({ name: 'b' });
    });

    it("leaves the errors of the app's own SQL as they are", async () => {
      const error = await errorOf(db.transaction(() => sql`select * from nowhere`.execute(db.kysely)));
      expect(error.message).to.contain('nowhere');
    });
  });

  describe('db.kysely', () => {
    let db, makers;
    const insert = (kysely, name) => kysely.insertInto('makers').values({ name }).execute();
    const undone = (work) => errorOf(db.transaction(() => work().then(() => Promise.reject(new Error('undo')))));
    before(async () => (makers = (db = await open(SHOP, { timeoutMs: 3000 })).model('makers')));
    beforeEach(() => makers.delete(EVERYTHING));

    it('is part of the open transaction, even if it was taken before or starts one of its own', async () => {
      const before = db.kysely;
      const error = await undone(async () => {
        await insert(db.kysely, 'a');
        await insert(before, 'b');
        await db.kysely.transaction().execute((inner) => insert(inner, 'c'));
        expect(await makers.count()).to.equal(3);
      });
      expect([error.message, await makers.count()]).to.deep.equal(['undo', 0]);
    });

    it('has transactions and savepoints of its own', async () => {
      const transaction = await db.kysely.startTransaction().setIsolationLevel('serializable').execute();
      await insert(transaction, 'kept');
      const marked = await transaction.savepoint('mark').execute();
      await insert(marked, 'undone');
      await marked.rollbackToSavepoint('mark').execute();
      await transaction.commit().execute();
      await errorOf(db.kysely.transaction().execute((inner) => insert(inner, 'a').then(() => insert(inner, 'a'))));
      expect(await valuesOf(makers, 'name')).to.deep.equal(['kept']);
    });

    it('counts the rows that it changes', async () => {
      await insert(db.kysely, 'a');
      expect((await db.kysely.deleteFrom('makers').executeTakeFirst()).numDeletedRows).to.equal(1n);
    });

    it('keeps many simultaneous transactions apart', async () => {
      const names = Array.from({ length: 40 }, (_, n) => `maker ${n}`);
      const write = (name) => makers.create({ name }).then(() => makers.count());
      await Promise.all(
        names.map((name, n) => (n % 2 ? undone(() => write(name)) : db.transaction(() => write(name)))),
      );
      expect(await valuesOf(makers, 'name')).to.have.members(names.filter((_, n) => n % 2 === 0));
    });
  });

  describe('timeoutMs', () => {
    it('ends the wait for a row that another transaction holds, and the write never happens', async () => {
      const db = await open(`${SHOP} insert into makers (name) values ('a');`, { timeoutMs: 1000 });
      const makers = db.model('makers');
      const [locked, done] = [signal(), signal()];
      const holder = db.transaction(() =>
        makers
          .find({ lock: true })
          .then(locked.send)
          .then(() => done),
      );
      await locked;
      const failure = await failureOf(db.transaction(() => makers.update({ id: 1 }, { name: 'b' }))).finally(done.send);
      await holder;
      expect([failure, await valuesOf(makers, 'name')]).to.deep.equal([['unavailable'], ['a']]);
    });
  });

  describe("the app's own Kysely", () => {
    it('is used without its plugins, handed out with them, and left open', async () => {
      const db = await open(SHOP, { own: { plugins: [new CamelCasePlugin()] } });
      expect(await db.model('goods').create({ short_name: 'a' })).to.include({ short_name: 'a' });
      const names = () => db.kysely.selectFrom('goods').select('shortName').execute();
      expect(await db.transaction(names)).to.deep.equal([{ shortName: 'a' }]);
      expect(db.kysely).to.equal(db.own);
      await db.close();
      expect(await names()).to.have.length(1);
    });
  });

  describe('setup and close', () => {
    it('runs a script before it reads the tables, and is unavailable once closed', async () => {
      const db = await open('', { setup: 'create table a (id integer); insert into a values (1), (2);' });
      expect(await idsOf(db.model('a'))).to.deep.equal([1, 2]);
      await db.close();
      expect(await failureOf(db.model('a').find())).to.deep.equal(['unavailable']);
    });
  });
}

/** For the databases that can put off a constraint until the commit. */
export function deferredConstraints(engine) {
  describe('deferred foreign keys', () => {
    const open = scratchOpener(engine);
    let db, parents, children;
    before(async () => {
      const parent = 'integer references parents (id) deferrable initially deferred';
      db = await open(`create table parents (id integer primary key);
        create table children (id counter, mother ${parent}, father ${parent});`);
      [parents, children] = [db.model('parents'), db.model('children')];
    });

    it('blames the one that is still broken at the commit, and keeps nothing', async () => {
      const work = () => children.create({ mother: 1, father: 2 }).then(() => parents.create({ id: 1 }));
      expect(await failureOf(db.transaction(work))).to.deep.equal(['missingParent', 'father']);
      expect(await failureOf(children.create({ mother: 1 }))).to.deep.equal(['missingParent', 'mother']);
      expect([await parents.count(), await children.count()]).to.deep.equal([0, 0]);
    });

    it('refuses to delete a parent', async () => {
      await db.transaction(() => children.create({ mother: 5 }).then(() => parents.create({ id: 5 })));
      expect(await failureOf(db.transaction(() => parents.delete(EVERYTHING)))).to.deep.equal(['stillReferenced']);
    });
  });
}
