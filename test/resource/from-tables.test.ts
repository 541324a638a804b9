import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { restApi } from '../../lib/index.js';
import { database } from '../support/blog.js';

async function serve(setup, tables?) {
  const { db } = await database(setup);
  return request(express().use(restApi(db.resources(tables, { writable: true }))));
}

describe('db.resources()', () => {
  const people = `
    create table Person (id integer primary key, boss integer references Person, pin text);
    create table Message (id integer primary key, sender_id integer references Person, RecipientId integer references Person);
    create table follows (follower_id integer references Person, followee_id integer references Person,
      primary key (follower_id, followee_id));
    insert into Person values (1, null, 'x'), (2, 1, 'y');
    insert into Message values (1, 1, 2);
    insert into follows values (1, 2);`;

  it('resolves clashing names', async () => {
    const api = await serve(people);
    const found = {
      '2/bossRecord': { id: 1 },
      '1/messagesBySender': [{ id: 1 }],
      '1/messagesByRecipient': [],
      '1/followees': [{ id: 2 }],
      '2/followers': [{ id: 1 }],
    };
    for (const [path, body] of Object.entries(found)) await api.get(`/people/${path}?fields=id`).expect(200, body);
  });

  it('takes options for each table', async () => {
    const api = await serve(people, { Person: { hidden: ['pin'], relations: { bossRecord: false } }, Message: false });
    await api.get('/people/1').expect(200, { id: 1, boss: null });
    for (const path of ['/messages', '/people/2/bossRecord', '/people/1/messagesBySender'])
      await api.get(path).expect(404);
  });

  it('finds a record at its Location, whatever its key holds', async () => {
    const api = await serve('create table "odd pair" ("a.b" text, "or" text, primary key ("a.b", "or"))');
    for (const record of [
      { 'a.b': 'x,y', or: 'a/b' },
      { 'a.b': '100%2C', or: '测 ?#' },
    ]) {
      const { headers } = await api.post('/odd-pairs').send(record).expect(201);
      await api.get(new URL(headers.location).pathname).expect(200, record);
    }
    await api.get('/odd-pairs?filter[a.b]=x,y&filter[or]=a/b&fields=a.b&sort=-a.b').expect(200, [{ 'a.b': 'x,y' }]);
  });

  it('keeps 64-bit keys exact', async () => {
    const api = await serve(
      `create table a (id bigint primary key); create table b (id integer primary key, a_id bigint references a)`,
    );
    await api
      .post('/as')
      .type('json')
      .send('{"id":9007199254740993,"bs":[{}]}')
      .expect(201, { id: '9007199254740993' });
    await api.get('/as/9007199254740992').expect(404);
    await api.get('/bs/1/a').expect(200, { id: '9007199254740993' });
  });

  it('finds a key that SQLite stored beyond its declared length', async () => {
    const api = await serve(`create table codes (code char(2) primary key); insert into codes values ('long')`);
    await api.get('/codes/long').expect(200, { code: 'long' });
  });

  it('refuses a child that its parent has no value to be linked by', async () => {
    const setup = `create table teams (id integer primary key, code text unique);
      create table players (id integer primary key, team_code text references teams (code))`;
    const api = await serve(setup, { players: { checkAccess: ({ action }) => action !== 'create' } });
    await api
      .post('/teams')
      .send({ code: 'a', players: [{}] })
      .expect(403);
    await api
      .post('/teams')
      .send({ players: [{}] })
      .expect(422, /players\.0/);
    await api.get('/players').expect(200, []);
  });

  it('serves a view as a read-only list', async () => {
    const api = await serve(
      `create table t (id integer primary key); insert into t values (1); create view total as select count(*) n from t`,
    );
    expect((await api.get('/totals')).body).to.eql([{ n: 1 }]);
    await api.post('/totals').expect(405);
  });
});
