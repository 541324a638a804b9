import { createServer } from 'node:http';
import { expect } from 'chai';
import express from 'express';
import fc from 'fast-check';
import request from 'supertest';
import { contentNegotiator, restApi } from '../../lib/index.js';
import { kebabCase } from 'change-case';
import { database } from '../support/blog.js';
import { ALL_FORMATS } from '../support/formats.js';

// Tenant 1 sends the same requests to two worlds that differ only in what it must not learn: the rows of tenant 2,
// and a hidden field. Any difference in the answers is a leak.
const SCHEMA = `
  create table folders (id integer primary key, tenant integer not null, name text, secret text);
  create table notes (id integer primary key, folder_id integer not null references folders, name text, secret text);
  create table labels (id integer primary key, name text);
  create table note_labels (note_id integer references notes, label_id integer references labels, primary key (note_id, label_id));
  insert into labels values (1, 'a'), (2, 'b');`;
const mine = (one, two) => `
  insert into folders values (8, 1, 'a', '${one}'), (9, 1, 'b', '${two}');
  insert into notes values (8, 8, 'a', '${two}'), (9, 9, 'b', '${one}');
  insert into note_labels values (8, 1);`;
const THEIRS = `
  insert into folders values (1, 2, 'a', 'a'), (2, 2, 'b', 'b');
  insert into notes values (1, 1, 'a', 'a'), (2, 2, 'b', 'b');
  insert into note_labels values (1, 1), (1, 2), (2, 2);`;

async function world(rows) {
  const { db } = await database(SCHEMA + rows);
  const tables = {
    folders: { hidden: ['secret'], scope: () => ({ tenant: 1 }) },
    notes: { hidden: ['secret'], scope: () => ({ 'folder.tenant': 1 }) },
    note_labels: { scope: () => ({ 'note.folder.tenant': 1 }) },
  };
  // A shared label cannot be deleted while anybody uses it, which no rule can hide.
  const options = {
    baseUrl: 'http://api.example',
    contentNegotiator: contentNegotiator({ formats: ALL_FORMATS }),
    overrides: { labels: { except: ['delete'] } },
  };
  const server = createServer(express().use(restApi(db.resources(tables, { writable: true }), options)));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { db, server };
}

const SHAPES = {
  folders: { fields: ['id', 'tenant', 'name', 'secret'], relations: { notes: 'notes' } },
  notes: {
    fields: ['id', 'folder_id', 'name', 'secret'],
    relations: { folder: 'folders', labels: 'labels', noteLabels: 'note-labels' },
  },
  labels: { fields: ['id', 'name'], relations: { notes: 'notes', noteLabels: 'note-labels' } },
  'note-labels': { fields: ['note_id', 'label_id'], relations: { note: 'notes', label: 'labels' } },
};
const id = fc.constantFrom(1, 2, 8, 9);
const valueOf = (field) => (field === 'name' || field === 'secret' ? fc.constantFrom('a', 'b') : id);
const relationsOf = (name) => Object.entries(SHAPES[name].relations);

/** `[relations, field]` */
function pathFrom(name, depth) {
  const here = fc.constantFrom(...SHAPES[name].fields).map((field) => [[], field]);
  const further =
    depth === 0
      ? []
      : relationsOf(name).map(([relation, target]) =>
          pathFrom(target, depth - 1).map(([rest, field]) => [[relation, ...rest], field]),
        );
  return fc.oneof(here, ...further);
}

function queryFor(name) {
  const dotted = ([relations, field]) => [...relations, field].join('.');
  const filter = fc
    .tuple(
      pathFrom(name, 2),
      fc.constantFrom('filter', 'filter[not]', 'filter[or][0]'),
      fc.constantFrom('eq', 'neq', 'gt', 'in'),
    )
    .chain(([path, group, operator]) =>
      valueOf(path[1]).map((value) => `${group}[${dotted(path)}][${operator}]=${value}`),
    );
  return fc
    .tuple(
      fc.option(filter, { freq: 2 }),
      fc.option(
        pathFrom(name, 3).map(([relations]) => `expand=${relations.join('.')}`),
        { freq: 2 },
      ),
      fc.oneof(
        fc.constant(null),
        pathFrom(name, 0).map((path) => `sort=-${dotted(path)}`),
      ),
      fc.oneof(
        fc.constant(null),
        fc.constant(null),
        pathFrom(name, 1).map((path) => `fields=${dotted(path)}`),
      ),
      fc.constantFrom(null, 'per-page=1', 'cursor=&per-page=1'),
      fc.constantFrom('json', 'xml', 'hal', 'html', 'csv').map((format) => `_format=${format}`),
    )
    .map((parts) => parts.filter(Boolean).join('&'));
}

function bodyFor(name, depth) {
  const members = SHAPES[name].fields.filter((field) => field !== 'secret').map((field) => [field, valueOf(field)]);
  const lists = depth === 0 ? [] : relationsOf(name).filter(([relation]) => relation.endsWith('s'));
  const nested = lists.map(([relation, target]) => [relation, fc.array(bodyFor(target, depth - 1), { maxLength: 1 })]);
  return fc.record(Object.fromEntries([...members, ...nested]), { requiredKeys: [] });
}

const requests = fc.oneof(
  ...Object.keys(SHAPES).flatMap((name) => {
    const record = (name === 'note-labels' ? fc.tuple(id, id) : id).map((key) => `/${name}/${key}`);
    const list = fc.constant(`/${name}`);
    const call = (verb, path, target = name, body = fc.constant(undefined)) =>
      fc.record({ verb: fc.constant(verb), path, query: queryFor(target), body });
    return [
      call('get', list),
      call('get', record),
      call('post', list, name, bodyFor(name, 2)),
      call('patch', record, name, bodyFor(name, 2)),
      call('delete', record),
      ...relationsOf(name).map(([relation, target]) =>
        call(
          'get',
          record.map((path) => `${path}/${relation}`),
          target,
        ),
      ),
    ];
  }),
);

const jsonApiRequests = fc.oneof(
  ...Object.keys(SHAPES).flatMap((name) => {
    const idOf = (type) => (type === 'note-labels' ? fc.tuple(id, id) : id).map(String);
    const include = pathFrom(name, 3).map(
      ([relations]) => `include=${relations.map((each) => kebabCase(each)).join('.')}`,
    );
    const call = (verb, path, body, query = fc.constant('')) =>
      fc.record({
        verb: fc.constant(verb),
        path,
        body,
        query: query.map((text) => `${text}&_format=jsonapi`),
        type: fc.constant('application/vnd.api+json'),
      });
    const none = fc.constant(undefined);
    return relationsOf(name).flatMap(([relation, type]) => {
      const identifier = idOf(type).map((id) => ({ type, id }));
      const linkage = (relation.endsWith('s') ? fc.array(identifier, { maxLength: 2 }) : identifier).map((data) => ({
        data,
      }));
      const path = idOf(name).map((key) => `/${name}/${key}/relationships/${kebabCase(relation)}`);
      const document = linkage.map((value) => ({
        data: { type: name, relationships: { [kebabCase(relation)]: value } },
      }));
      return [
        call('get', fc.constant(`/${name}`), none, include),
        call('get', path, none),
        call('post', fc.constant(`/${name}`), document, include),
        ...['patch', 'post', 'delete'].map((verb) => call(verb, path, linkage)),
      ];
    });
  }),
);

describe('two tenants', () => {
  it("learn nothing of each other's rows or a hidden field, and change neither", async () => {
    const [crowded, alone] = [await world(THEIRS + mine('a', 'b')), await world(mine('b', 'a'))];
    const theirs = async () => {
      const rows = await Promise.all(
        ['folders', 'notes', 'note_labels'].map((table) => crowded.db.model(table).find()),
      );
      return rows
        .flat()
        .filter((row) => row.tenant === 2 || [row.id, row.folder_id, row.note_id].some((key) => key <= 2));
    };
    const before = await theirs();
    const statuses = new Set();
    try {
      // Deletes come last: once a table's highest key is gone, new keys would differ between the worlds.
      const calls = fc.sample(fc.oneof(requests, jsonApiRequests), { seed: 20261217, numRuns: 1200 });
      for (const call of calls.toSorted((a, b) => (a.verb === 'delete') - (b.verb === 'delete'))) {
        const [seen, expected] = await Promise.all(
          [crowded, alone].map(async ({ server }) => {
            const api = request(server);
            const { status, text, headers } = await api[call.verb](`${call.path}?${call.query}`)
              .type(call.type ?? 'json')
              .send(call.body);
            return { status, text, headers: { ...headers, date: '' } };
          }),
        );
        expect(seen, JSON.stringify(call)).to.eql(expected);
        statuses.add(seen.status);
      }
    } finally {
      for (const { server } of [crowded, alone]) server.close();
    }
    expect(await theirs()).to.eql(before);
    expect([...statuses])
      .to.include.members([200, 201, 204, 403, 404, 422])
      .and.not.include(500);
  });
});
