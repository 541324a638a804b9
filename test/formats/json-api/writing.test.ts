import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import express from 'express';
import Kitsu from 'kitsu';
import request from 'supertest';
import {
  belongsTo,
  contentNegotiator,
  hasOne,
  jsonApiFormat,
  manyToMany,
  resource,
  restApi,
} from '../../../lib/index.js';
import { database, ids } from '../../support/blog.js';
import { blogIn, ROOT } from '../../support/formats.js';
import { listening } from '../../support/listening.js';
import { identify, jsonApiClient, sources, TYPE } from './client.js';

const one = (type, id) => ({ data: id === null ? null : { type, id: String(id) } });
const many = (type, ...list) => ({ data: list.map((id) => one(type, id).data) });
const post = (members) => ({ data: { type: 'posts', ...members } });

async function start(options) {
  const made = await blogIn(['json', 'jsonapi'], options);
  const held = async (path) => ids(await made.api.get(path).expect(200));
  return { ...made, held, client: jsonApiClient(made.api) };
}

describe('JSON:API, writing', () => {
  it('creates a record with its relationships', async () => {
    const { client } = await start();
    const document = post({
      attributes: { title: 'New', '@context': 1 },
      relationships: { author: one('users', 2), tags: many('tags', 2, 1, 2) },
    });
    const { body } = await client
      .post('/posts?include=tags', document)
      .expect(201)
      .expect('Location', `${ROOT}/posts/5`);
    expect(body.data.relationships.author.data.id).to.equal('2');
    expect(identify(body.included)).to.eql(['tags/1', 'tags/2']);
  });

  it('updates what is given, and replaces a relationship', async () => {
    const { client, held } = await start();
    const document = post({
      id: '1',
      attributes: { score: 6 },
      relationships: { author: one('users', null), tags: many('tags', 2) },
    });
    const { data } = (await client.patch('/posts/1', document).expect(200)).body;
    expect(data.attributes).to.include({ title: 'Alpha', score: 6 });
    expect(data.relationships.author.data).to.equal(null);
    expect(await held('/posts/1/tags')).to.eql([2]);
  });

  it('takes back the attributes and linkage that it gave, read-only ones too', async () => {
    const { client } = await start({ posts: { readOnly: ['author_id', 'score', 'tags'] } });
    const { data } = (await client.get('/posts/1?include=tags')).body;
    await client.patch('/posts/1', { data }).expect(200);
  });

  it('answers a JSON:API body in kind when any format will do', async () => {
    const { api } = await start();
    const send = () =>
      api
        .post('/posts')
        .type(TYPE)
        .send(JSON.stringify(post({ attributes: { title: 'a' } })));
    await send().expect(201).expect('Content-Type', TYPE);
    await send()
      .accept('application/json')
      .expect(201)
      .expect('Content-Type', /^application\/json/);
  });

  it('points at every fault at once, in its own names', async () => {
    const { client } = await start();
    const res = await client
      .post('/posts', post({ attributes: { 'author-id': 'x', scores: 1 }, relationships: { 'a-b': one('tags', 1) } }))
      .expect(422);
    expect(res.body.errors.map(({ source, detail }) => [source.pointer, detail])).to.have.deep.members([
      ['/data/attributes/scores', 'Unknown attribute "scores". Did you mean "score"?'],
      ['/data/relationships/a-b', 'Unknown relationship "a-b".'],
      ['/data/attributes/author-id', 'author-id must be an integer.'],
      ['/data/attributes/title', 'title is required.'],
    ]);
  });

  it('refuses as the specification says, and writes nothing', async () => {
    const { client, api, held } = await start();
    const attributes = { title: 'Changed' };
    for (const [verb, path, document, status, pointer] of [
      ['post', '/posts', { title: 'a' }, 400, ''],
      ['post', '/posts', post({ attributes: [] }), 400, '/data/attributes'],
      ['post', '/posts', post({ attributes: { id: 1 } }), 400, '/data/attributes'],
      [
        'post',
        '/posts',
        post({ attributes, relationships: { tags: one('tags', 1) } }),
        400,
        '/data/relationships/tags/data',
      ],
      ['post', '/posts', post({ id: '77', attributes }), 403, '/data/id'],
      [
        'post',
        '/posts',
        post({ attributes, relationships: { author: one('users', 9) } }),
        404,
        '/data/relationships/author/data',
      ],
      [
        'post',
        '/posts',
        post({ attributes, relationships: { tags: many('tags', 1, 'x') } }),
        404,
        '/data/relationships/tags/data',
      ],
      ['post', '/posts', { data: { type: 'users', attributes } }, 409, '/data/type'],
      [
        'post',
        '/posts',
        post({ attributes, relationships: { tags: many('users', 1) } }),
        409,
        '/data/relationships/tags/data/0/type',
      ],
      ['patch', '/posts/1', post({ id: 1, attributes }), 400, '/data/id'],
      ['patch', '/posts/1', post({ id: '2', attributes }), 409, '/data/id'],
      [
        'patch',
        '/posts/1',
        post({ id: '1', attributes, relationships: { tags: many('tags', 9) } }),
        404,
        '/data/relationships/tags/data',
      ],
    ]) {
      expect(sources(await client[verb](path, document).expect(status)), JSON.stringify(document)).to.eql([pointer]);
    }
    for (const type of [`${TYPE}; charset=utf-8`, `${TYPE}; ext="https://jsonapi.org/ext/atomic"`]) {
      await client.post('/posts', post({ attributes })).set('Content-Type', type).expect(415);
      await api
        .post('/posts')
        .accept('json')
        .set('Content-Type', type)
        .send(JSON.stringify(post({ attributes })))
        .expect(415);
    }
    expect(await held('/posts?filter[title]=Changed')).to.eql([]);
    expect(await held('/posts/1/tags')).to.eql([1, 2]);
  });

  describe('a relationship route', () => {
    it('sets and clears a to-one relationship', async () => {
      const { client, held } = await start();
      await client.patch('/posts/1/relationships/author', one('users', 2)).expect(204);
      await client.patch('/posts/3/relationships/author', one('users', null)).expect(204);
      expect(await held('/users/2/posts')).to.eql([1]);
      await client.post('/posts/1/relationships/author', one('users', 2)).expect(405);
    });

    for (const [path, type, linked, other] of [
      ['/posts/3/relationships/tags', 'tags', 2, 1],
      ['/users/2/relationships/posts', 'posts', 3, 4],
    ]) {
      it(`adds to, removes from and replaces ${path}, and may be repeated`, async () => {
        const { client, held } = await start();
        const now = () => held(path.replace('/relationships', ''));
        await client.post(path, many(type, linked, other)).expect(204);
        expect(await now()).to.have.members([linked, other]);
        await client.delete(path, many(type, linked, 99)).expect(204);
        await client.delete(path, many(type, linked)).expect(204);
        expect(await now()).to.eql([other]);
        await client.patch(path, many(type, linked)).expect(204);
        expect(await now()).to.eql([linked]);
        await client.patch(path, many(type)).expect(204);
        expect(await now()).to.eql([]);
      });
    }

    it('refuses what is read-only, and to leave a record without the parent that it needs', async () => {
      const { client } = await start({ posts: { readOnly: ['author_id', 'tags'] } });
      await client.patch('/posts/1/relationships/author', one('users', 2)).expect(403);
      await client.delete('/posts/1/relationships/tags', many('tags', 1)).expect(403);
      await client.post('/users/2/relationships/posts', many('posts', 1)).expect(403);
      await client.patch('/users/1/relationships/profile', one('profiles', null)).expect(403);
    });

    it('is an update, under the rules of both ends', async () => {
      const seen = [];
      const checkAccess = ({ action, record, input }) => (
        seen.push([action, record?.id, input]),
        action !== 'update' || record.id !== 1
      );
      const { client, held } = await start({ posts: { checkAccess }, tags: { scope: { label: 'tech' } } });
      await client.post('/posts/1/relationships/tags', many('tags', 2)).expect(403);
      expect(seen[0]).to.eql(['update', 1, { tags: [{ id: 2 }] }]);
      await client.post('/users/2/relationships/posts', many('posts', 4, 1)).expect(403);
      expect(await held('/users/2/posts')).to.eql([3]);
      await client.post('/posts/2/relationships/tags', many('tags', 1)).expect(404);
      await client.post('/posts/2/relationships/tags', many('tags', 2)).set('If-Match', '"old"').expect(412);
    });

    it('leaves the links alone that the caller cannot see', async () => {
      const { client, db } = await start({ tags: { scope: { label: 'tech' } } });
      await client.patch('/posts/1/relationships/tags', many('tags')).expect(204);
      expect(await db.model('post_tags').find()).to.eql([
        { post_id: 1, tag_id: 1 },
        { post_id: 3, tag_id: 2 },
      ]);
    });

    it('goes when the update action goes or is replaced, and takes no other body', async () => {
      for (const api of [{ except: ['update'] }, { actions: { update: () => undefined } }]) {
        await (await start({ api })).client.patch('/posts/1/relationships/tags', many('tags')).expect(405);
      }
      await (await start()).api.patch('/posts/1/relationships/tags').send(many('tags')).expect(415);
    });
  });

  describe('with a parent that the caller cannot view', () => {
    const users = { scope: { id: 1 } };
    const authorOf = async (db, id) => (await db.model('posts').find())[id - 1].author_id;

    it('keeps it when a fetched record is sent back, in either format', async () => {
      for (const posts of [{}, { writeOnly: ['author_id'] }, { hidden: ['author_id'] }]) {
        const { client, api, db } = await start({ users, posts });
        await api
          .put('/posts/3')
          .send((await api.get('/posts/3?expand=author')).body)
          .expect(200);
        const { data } = (await client.get('/posts/3?include=author,tags')).body;
        await client.patch('/posts/3', { data }).expect(200);
        expect(await authorOf(db, 3)).to.equal(2);
      }
    });

    it('does not let a refused caller test guesses at it', async () => {
      const { client } = await start({ users, posts: { checkAccess: () => false, readOnly: ['author_id'] } });
      const answers = await Promise.all(
        [1, 2, 9].map((id) => client.patch('/posts/3/relationships/author', one('users', id))),
      );
      expect(new Set(answers.map(({ text }) => text)).size).to.equal(1);
    });
  });

  it('keeps a read-only parent on every path', async () => {
    const { client, api, held } = await start({ posts: { readOnly: ['author'] } });
    await client.post('/users/2/relationships/posts', many('posts', 1)).expect(403);
    await client.patch('/posts/1', post({ id: '1', attributes: { 'author-id': 2 } })).expect(200);
    await api.patch('/posts/1').send({ author_id: 2 }).expect(200);
    expect(await held('/users/2/posts')).to.eql([3]);
  });

  it('changes only the fields of a composite foreign key that it must', async () => {
    const { db } = await database(`
      create table projects (tenant integer, no integer, primary key (tenant, no));
      create table jobs (tenant integer, no integer, project_no integer, primary key (tenant, no), foreign key (tenant, project_no) references projects);
      insert into projects values (1, 1), (1, 2), (2, 1); insert into jobs values (1, 1, 1);`);
    const client = jsonApiClient(
      request(
        express().use(
          restApi(db.resources({}, { writable: true }), {
            contentNegotiator: contentNegotiator({ formats: ['jsonapi'] }),
          }),
        ),
      ),
    );
    const job = async () => (await client.get('/jobs/1,1')).body.data.attributes;
    await client.patch('/jobs/1,1/relationships/project', one('projects', '1,2')).expect(204);
    expect(await job()).to.eql({ tenant: 1, no: 1, 'project-no': 2 });
    await client.patch('/jobs/1,1/relationships/project', one('projects', '2,1')).expect(403);
    await client.delete('/projects/1,2/relationships/jobs', many('jobs', '1,1')).expect(204);
    expect(await job()).to.eql({ tenant: 1, no: 1, 'project-no': null });
    await client
      .post('/jobs', { data: { type: 'jobs', id: '1,2', relationships: { project: one('projects', null) } } })
      .expect(201);
    await client
      .post('/jobs', { data: { type: 'jobs', id: '1,3', relationships: { project: one('projects', '2,1') } } })
      .expect(409);
  });

  it('does not give a hasOne a second record beside one that the caller cannot see', async () => {
    const { db } =
      await database(`create table users (id integer primary key); create table cards (id integer primary key, user_id integer);
      insert into users values (1); insert into cards values (1, 1), (2, null);`);
    const cards = resource({ model: db.model('cards'), scope: { id: { gt: 1 } } });
    const users = resource({
      model: db.model('users'),
      relations: { card: hasOne(cards, 'user_id', { writable: true }) },
    });
    const client = jsonApiClient(request(express().use(contentNegotiator({ formats: ['jsonapi'] }), restApi([users]))));
    await client.patch('/users/1/relationships/card', one('cards', 2)).expect(409);
  });

  it('refuses a bad query or Host before it writes, and has no relationship routes without the related ones', async () => {
    const { client, held } = await start({ api: { baseUrl: undefined, except: ['related'] } });
    await client.delete('/posts/4?bogus=1').expect(400);
    await client
      .patch('/posts/4', post({ id: '4', attributes: { score: 7 } }))
      .set('Host', 'a b')
      .expect(400);
    expect(await held('/posts?filter[score]=1')).to.eql([4]);
    await (await start({ api: { except: ['related'] } })).api.delete('/posts/1/relationships/tags').expect(404);
  });

  it('serves the kitsu client', async () => {
    const { app } = await start({ api: { baseUrl: undefined } });
    const kitsu = new Kitsu({ baseURL: await listening(app), axiosOptions: { proxy: false } });
    const { data: made } = await kitsu.create('posts', {
      title: 'Kitsu',
      author: one('users', 1),
      tags: many('tags', 2),
    });
    const { data: read } = await kitsu.get(`posts/${made.id}`, { params: { include: 'author.profile,tags' } });
    expect([read.title, read.author.data.profile.data.bio, read.tags.data[0].label]).to.eql(['Kitsu', 'Hi', 'tech']);
    const page = await kitsu.get('posts', {
      params: { sort: '-id', filter: { author: 1 }, page: { size: 1 }, fields: { posts: 'title' } },
    });
    expect([page.data[0].title, page.meta['total-count']]).to.eql(['Kitsu', 3]);
    expect((await kitsu.update('posts', { id: made.id, score: 9, tags: many('tags') })).data.score).to.equal(9);
    await kitsu.remove('posts', made.id);
    expect((await kitsu.get(`posts/${made.id}`).catch(({ errors }) => errors))[0].status).to.equal('404');
  });

  it("takes the JSON:API project's valid requests, and refuses its invalid ones", async function () {
    if (!process.env.SHARED_DIR) this.skip();
    const { db } = await database(`
      create table status (id integer primary key); insert into status values (140);
      create table tag (id integer primary key); insert into tag values (2), (13), (15), (32);
      create table article (id text primary key default (hex(randomblob(4))), title text, status_id integer references status);
      create table tagging (article_id text, tag_id integer, primary key (article_id, tag_id));
      insert into article (id) values ('2');`);
    const [status, tag] = ['status', 'tag'].map((name) => resource({ model: db.model(name), plural: name }));
    const toMany = manyToMany(tag, {
      through: db.model('tagging'),
      foreignKey: 'article_id',
      otherKey: 'tag_id',
      writable: true,
    });
    const article = resource({
      model: db.model('article'),
      plural: 'article',
      relations: { toOne: belongsTo(status, 'status_id'), toMany },
    });
    const negotiator = contentNegotiator({ formats: [jsonApiFormat({ memberName: (name) => name })] });
    const client = jsonApiClient(request(express().use(restApi([article], { contentNegotiator: negotiator }))));

    let tried = 0;
    for (const [folder, verb, path, success] of [
      ['resource/create', 'post', '/article', 201],
      ['resource/update', 'patch', '/article/2', 200],
      ['relationship/update', 'patch', '/article/2/relationships/toMany', 204],
    ]) {
      for (const kind of ['valid', 'invalid']) {
        const home = join(process.env.SHARED_DIR, 'jsonapi/tests/request', folder, kind);
        for (const file of readdirSync(home)) {
          const document = JSON.parse(readFileSync(join(home, file), 'utf8'));
          const res = await client[verb](path, document).expect(kind === 'valid' ? success : 400);
          // The examples write the pointer to the whole document as a slash.
          if (kind === 'invalid')
            expect(sources(res)[0] || '/', file).to.equal(
              document.meta['errors-present-in-document'][0].source.pointer,
            );
          tried++;
        }
      }
    }
    expect(tried).to.be.at.least(16);
    await client.post('/article', { data: { type: 'article', id: '2' } }).expect(409);
  });
});
