import { existsSync } from 'node:fs';
import { expect } from 'chai';
import { DummyDriver, Kysely, MssqlAdapter, MssqlQueryCompiler } from 'kysely';
import { connect } from '../../../lib/adapters/sql/database.js';
import { errorOf, scratchOpener } from './support.js';

describe('opening a database', () => {
  const open = scratchOpener('sqlite');
  const refusal = async (...given) => (await errorOf(connect(...given))).message;

  it('refuses an unknown source without repeating it', async () => {
    for (const source of ['oracle://user:secret@host', 'data.db', 'constructor:x', undefined, {}]) {
      expect(await refusal(source))
        .to.match(/^openDatabase: expected sqlite:FILE/)
        .and.not.contain('secret');
    }
  });

  it('refuses a Kysely instance of another dialect, and a transaction', async () => {
    const dialect = {
      createDriver: () => new DummyDriver(),
      createAdapter: () => new MssqlAdapter(),
      createQueryCompiler: () => new MssqlQueryCompiler(),
    };
    const other = new Kysely({ dialect });
    expect(await refusal(other)).to.contain('SQLite, PostgreSQL or MySQL');
    expect(await other.transaction().execute(refusal)).to.contain('not one of its transactions');
  });

  it('names a wrong option', async () => {
    expect(await refusal('sqlite::memory:', { timeoutMS: 1 })).to.contain('Did you mean "timeoutMs"?');
    expect(await refusal('sqlite::memory:', { timeoutMs: 2 ** 31 })).to.contain('"timeoutMs" must be');
    expect(await refusal('sqlite::memory:', { schema: 'app' })).to.contain('PostgreSQL only');
    expect(await refusal((await open('', { own: {} })).own, { setup: 'select 1' })).to.contain('must be a function');
  });

  it('makes a missing SQLite file only when asked to', async () => {
    const url = `${(await open('')).scratch.url}.new`;
    const file = url.slice('sqlite:'.length);
    expect(await refusal(url))
      .to.contain(`${file} does not exist`)
      .and.contain('create: true');
    expect(await refusal(`${url}/inner.db`, { create: true })).to.contain(`the folder ${file} does not exist`);
    expect(existsSync(file)).to.equal(false);
    await (await connect(url, { create: true, setup: 'create table a (id)' })).close();
    expect(existsSync(file)).to.equal(true);
  });

  it('says so when the file is no database', async () => {
    expect(await refusal(`sqlite:${import.meta.filename}`)).to.match(/^openDatabase: .*not a database/);
  });

  it('runs a setup function, and tells onQuery of each statement', async () => {
    const queries = [];
    const db = await connect('sqlite::memory:', {
      setup: (kysely) => kysely.schema.createTable('notes').addColumn('text', 'text').execute(),
      onQuery: (query) => queries.push(query),
    });
    queries.length = 0;
    await db.model('notes').count({ op: 'eq', field: 'text', value: 'a' });
    await db.close();
    expect(queries).to.deep.equal([
      { sql: 'select count(*) as n from "notes" where "notes"."text" = ?', parameters: ['a'] },
    ]);
  });
});

describe('db.model', () => {
  const open = scratchOpener('sqlite');
  let db;
  before(async () => {
    db = await open('create table users (id counter, name varchar(9)); create view names as select * from users');
  });

  it('gives the same model each time', () => {
    expect(db.model('users')).to.equal(db.model('users'));
  });

  it('names an unknown table, column or option, and the fix', () => {
    expect(() => db.model('user')).to.throw('unknown table "user". Did you mean "users"?');
    expect(() => db.model('users', { key: 'ID' })).to.throw('unknown column "ID". Did you mean "id"?');
    expect(() => db.model('users', { fields: { nam: {} } })).to.throw('Did you mean "name"?');
    expect(() => db.model('users', { fields: { name: { type: 'text' } } })).to.throw('"type" must be one of');
  });

  it('takes changes to a field and a key, for that model alone', () => {
    const names = db.model('names', { key: 'id', fields: { name: { values: ['a'] } } });
    expect(names.key).to.deep.equal(['id']);
    expect(names.fields.name).to.deep.include({ type: 'string', maxLength: 9, values: ['a'] });
    expect(db.model('names').key).to.deep.equal([]);
  });

  it('never updates a model without a key', async () => {
    expect((await errorOf(db.model('names').update({}, { name: 'a' }))).message).to.contain('has no key');
  });

  it('joins only models of the same database', async () => {
    const other = await open('create table users (id counter)');
    expect(db.model('users').canJoin(db.model('names', {}))).to.equal(true);
    expect(db.model('users').canJoin(other.model('users'))).to.equal(false);
  });
});
