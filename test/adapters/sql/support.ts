import { expect } from 'chai';
import { Kysely, MysqlDialect, PostgresDialect, SqliteDialect } from 'kysely';
import Sqlite from 'libsql';
import mysql from 'mysql2';
import pg from 'pg';
import { connect } from '../../../lib/adapters/sql/database.js';
import { ModelError } from '../../../lib/core/model.js';
import { scratchDatabase } from '../../support/databases.js';

/** Gives a function that opens scratch databases, which go when the enclosing `describe` ends. */
export function scratchOpener(engine) {
  const undo = [];
  after(async () => {
    for (const step of undo.reverse()) await step();
  });

  /** With `own`, goes through a Kysely instance as an app would make it, with these options. */
  return async function open(script, { own, ...options } = {}) {
    const scratch = await scratchDatabase(engine, inDialect(engine, script));
    undo.push(scratch.drop);
    const kysely = own && appKysely(engine, scratch.url, own);
    if (kysely) undo.push(() => kysely.destroy());
    const db = await connect(kysely ?? scratch.url, options);
    undo.push(db.close);
    return Object.assign(db, { scratch, own: kysely });
  };
}

/** Scripts are written with double quotes, and with `counter` for an auto-increment key. */
function inDialect(engine, script) {
  const counter = { sqlite: 'integer', postgres: 'serial', mysql: 'integer auto_increment' }[engine];
  const sql = script.replaceAll(' counter', ` ${counter} primary key`);
  return engine === 'mysql' ? `set sql_mode = concat(@@sql_mode, ',ANSI_QUOTES'); ${sql}` : sql;
}

export function appKysely(engine, url, { plugins, onCreateConnection, pool } = {}) {
  const dialects = {
    sqlite: () => new SqliteDialect({ database: new Sqlite(url.slice('sqlite:'.length)), onCreateConnection }),
    postgres() {
      const clients = new pg.Pool({ connectionString: url, ...pool }).on('error', () => {});
      return new PostgresDialect({
        pool: clients.on('connect', (client) => client.on('error', () => {})),
        onCreateConnection,
      });
    },
    mysql: () => new MysqlDialect({ pool: mysql.createPool({ uri: url, ...pool }), onCreateConnection }),
  };
  return new Kysely({ dialect: dialects[engine](), plugins });
}

export const errorOf = (promise) =>
  promise.then(
    () => expect.fail('It should have failed.'),
    (error) => error,
  );

/** The kind of the `ModelError` that the promise fails with, followed by the fields that it blames. */
export async function failureOf(promise) {
  const error = await errorOf(promise);
  if (!(error instanceof ModelError)) throw error;
  return [error.kind, ...error.fields];
}

export const where = (field, op, value) => (Array.isArray(value) ? { op, field, values: value } : { op, field, value });
export const by = (...fields) => fields.map((field) => ({ field, descending: false }));
export const idsOf = async (model, condition) =>
  (await model.find({ where: condition, order: by('id') })).map(({ id }) => id);
export const valuesOf = async (model, field) => (await model.find({ order: by('id') })).map((row) => row[field]);

/** Checks that stepping from row to row by `eq` and `gt`, as a cursor does, agrees with the sort. Gives the ids. */
export async function keysetOrder(model, field) {
  const order = by(field, 'id');
  const rows = await model.find({ where: { op: 'notNull', field }, order });
  for (const [position, row] of rows.entries()) {
    const tie = { op: 'and', of: [where(field, 'eq', row[field]), where('id', 'gt', row.id)] };
    const rest = await model.find({ where: { op: 'or', of: [tie, where(field, 'gt', row[field])] }, order });
    expect(rest, `after ${row[field]}`).to.deep.equal(rows.slice(position + 1));
    const before = await model.find({ where: where(field, 'lte', row[field]), order });
    expect(before.slice(0, position + 1), `up to ${row[field]}`).to.deep.equal(rows.slice(0, position + 1));
  }
  return rows.map(({ id }) => id);
}

export function signal() {
  let send;
  return Object.assign(new Promise((resolve) => (send = resolve)), { send });
}
