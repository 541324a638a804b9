import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { contentNegotiator, jsonApiFormat, responseEnvelope, restApi, serializer } from '../../../lib/index.js';
import { database } from '../../support/blog.js';
import { blogIn, ROOT } from '../../support/formats.js';
import { identify, jsonApiClient, sources, TYPE } from './client.js';

async function start(options, format = 'jsonapi') {
  const made = await blogIn(['json', format], options);
  return { ...made, client: jsonApiClient(made.api) };
}

async function tables(setup, perTable) {
  const { db } = await database(setup);
  // The negotiator is the app's, so the controllers learn of the format only when a request comes.
  return jsonApiClient(
    request(express().use(contentNegotiator({ formats: ['jsonapi'] }), restApi(db.resources(perTable)))),
  );
}

describe('JSON:API, reading', () => {
  it('writes a record with links, and to-one linkage from its own row', async () => {
    const { client, queries } = await start();
    queries.length = 0;
    const { body } = await client.get('/posts/1').expect(200);
    const links = (name) => ({ self: `${ROOT}/posts/1/relationships/${name}`, related: `${ROOT}/posts/1/${name}` });
    expect(body.data).to.eql({
      type: 'posts',
      id: '1',
      attributes: { title: 'Alpha', score: 5, draft: false, price: '1.50', edited: '2024-03-01T12:00:00' },
      relationships: {
        author: { links: links('author'), data: { type: 'users', id: '1' } },
        tags: { links: links('tags') },
      },
      links: { self: `${ROOT}/posts/1` },
    });
    expect(queries).to.have.length(1);
  });

  it('pages with links and totals, outside any envelope', async () => {
    const api = {
      responseEnvelope: responseEnvelope('code-msg', { always200: true }),
      serializer: serializer({ collectionEnvelope: 'items' }),
    };
    const { client } = await start({ api });
    const { body } = await client.get('/posts?page[size]=3&page[number]=2').expect(200);
    expect(identify(body.data)).to.eql(['posts/4']);
    expect(body.meta).to.eql({ 'total-count': 4, 'page-count': 2, 'current-page': 2, 'per-page': 3 });
    expect(body.links).to.have.keys('self', 'first', 'last', 'prev');
    expect(body.links.prev).to.equal(`${ROOT}/posts?page%5Bsize%5D=3&page%5Bnumber%5D=1`);
    await client.get('/posts/9').expect(404);
  });

  it('pages by cursor', async () => {
    const { client } = await start();
    const { body } = await client.get('/posts?page[size]=3&page[cursor]=').expect(200);
    expect(identify((await client.get(body.links.next.slice(ROOT.length))).body.data)).to.eql(['posts/4']);
  });

  it('includes each record once, with the linkage of every path to it', async () => {
    const { client } = await start();
    const { body } = await client.get('/posts/1?include=author.posts.tags,author.profile').expect(200);
    expect(identify(body.included)).to.have.members(['users/1', 'posts/2', 'tags/1', 'tags/2', 'profiles/1']);
    expect(identify(body.data.relationships.tags.data)).to.eql(['tags/1', 'tags/2']);
    expect(identify(body.included[0].relationships.posts.data)).to.eql(['posts/1', 'posts/2']);
    for (const query of ['include=author', 'include='])
      expect((await client.get(`/posts/4?${query}`)).body.included).to.eql([]);
  });

  it('keeps to the fieldset of each type, also an empty one', async () => {
    const { client } = await start();
    const { body } = await client.get(
      '/posts/1?include=author,tags&fields[posts]=title,author&fields[users]=name&fields[tags]=',
    );
    expect(
      [body.data, ...body.included].map(({ attributes, relationships }) =>
        Object.keys({ ...attributes, ...relationships }),
      ),
    ).to.eql([['title', 'author'], ['name'], [], []]);
  });

  it('sorts and filters by its own names, by id and by a relationship', async () => {
    const { client } = await start();
    const found = async (query) =>
      (await client.get(`/posts?${query}`).expect(200)).body.data.map(({ id }) => id).join();
    expect(await found('sort=-id&filter[author]=1')).to.equal('2,1');
    expect(await found('filter[author-id][gt]=1')).to.equal('3');
    expect(await found('filter[author.name]=bob')).to.equal('3');
    expect(await found('filter[author][name]=bob')).to.equal('3');
  });

  it('names the parameter that it refuses', async () => {
    const { client } = await start();
    for (const [query, status, parameter] of [
      ['include=nope', 400, 'include'],
      ['include=author.', 400, 'include'],
      ['include=author.posts.author.posts.author.posts', 400, 'include'],
      ['include=author&fields[users]=secret', 400, 'fields[users]'],
      ['fields[nope]=a', 400, 'fields[nope]'],
      ['fields=title', 400, 'fields'],
      ['sort=author_id', 400, 'sort'],
      ['page=2', 400, 'page'],
      ['page[offset]=2', 400, 'page[offset]'],
      ['page[size]=many', 400, 'page[size]'],
      ['a.b!=1', 400, 'a.b!'],
      ['expand=author', 400, 'expand'],
      ['filter[author.secret]=s1', 422, 'filter'],
    ]) {
      expect(sources(await client.get(`/posts?${query}`).expect(status)), query).to.eql([parameter]);
    }
  });

  it("lets the app's own parameters pass", async () => {
    const { client } = await start({}, jsonApiFormat({ params: ['tenant'] }));
    await client.get('/posts?tenant=1&myFlag=1&access-token=x').expect(200);
  });

  it('serves related records and relationships, where an empty one is null', async () => {
    const { client, api } = await start();
    expect((await client.get('/posts/1/author')).body.data.attributes).to.eql({ name: 'ann' });
    expect((await client.get('/posts/4/author').expect(200)).body.data).to.equal(null);
    expect((await client.get('/posts/4/relationships/author').expect(200)).body.data).to.equal(null);
    const { body } = await client.get('/posts/1/relationships/tags?page[size]=1').expect(200);
    expect(body.data).to.eql([{ type: 'tags', id: '1' }]);
    expect(body.links)
      .to.include({ related: `${ROOT}/posts/1/tags` })
      .and.have.property('next');
    await client.get('/posts/9/relationships/tags').expect(404);
    await client.get('/posts/1/relationships/tags?include=tags').expect(400);
    await api.get('/posts/1/relationships/author').expect(200).expect('Content-Type', TYPE);
  });

  it('has no relationship routes unless it is on offer', async () => {
    const { api } = await blogIn(['json']);
    await api.get('/posts/1/relationships/author').expect(404).expect('Content-Type', /html/);
  });

  it('shows no linkage for a hidden foreign key, and no links to routes that are not served', async () => {
    const hidden = await start({ posts: { hidden: ['author_id', 'tags'] } });
    const { relationships } = (await hidden.client.get('/posts/1')).body.data;
    expect(relationships).to.have.keys('author');
    expect(relationships.author).to.have.keys('links');
    await hidden.api.get('/posts/1/relationships/tags').expect(404);
    await hidden.client.get('/posts?filter[author]=1').expect(422);

    const { client } = await start({ api: { except: ['related'] } });
    expect((await client.get('/posts/1')).body.data.relationships).to.eql({
      author: { data: { type: 'users', id: '1' } },
    });
  });

  it('spells names in kebab-case, and steers clear of reserved and clashing ones', async () => {
    const client = await tables(`
      create table MediaType (MediaTypeId integer primary key, first_name text, firstName text, type text, id text);
      create table clip (code text primary key, media_type_id integer references MediaType);
      insert into MediaType values (1, 'a', 'b', 'c', 'd'); insert into clip values ('x/1', 1);`);
    const { body } = await client.get(
      '/clips/x%2F1/media-type?fields[media-types]=first-name,first-name2,media-type-type,media-type-id',
    );
    expect(body.data.attributes).to.eql({
      'first-name': 'a',
      'first-name2': 'b',
      'media-type-type': 'c',
      'media-type-id': 'd',
    });
    await client.get('/clips/x%2F1/relationships/media-type').expect(200);
    expect(identify((await client.get('/clips')).body.data)).to.eql(['clips/x/1']);
  });

  it("takes the app's own names", async () => {
    const { client } = await start(
      {},
      jsonApiFormat({ typeName: ({ name }) => `blog_${name}`, memberName: (name) => name.toUpperCase() }),
    );
    const { body } = await client.get('/posts/1?fields[blog_posts]=TITLE,AUTHOR&include=AUTHOR');
    expect(body.data.attributes).to.eql({ TITLE: 'Alpha' });
    expect(identify(body.included)).to.eql(['blog_users/1']);
  });

  it('gives ids to records that show no key, without giving a hidden one away', async () => {
    const client = await tables(
      `create table log (line text); insert into log values ('a'), ('a');
       create table code (secret text primary key, label text); insert into code values ('hush', 'a');`,
      { code: { hidden: ['secret'] } },
    );
    expect(new Set(identify((await client.get('/logs')).body.data)).size).to.equal(2);
    expect((await client.get('/codes').expect(200)).text).not.to.include('hush');
  });

  it('tells records apart that look alike, and knows one again on another path', async () => {
    const client = await tables(
      `create table users (id integer primary key, name text); insert into users values (1, 'a'), (2, 'a');
       create table codes (code text primary key, author_id integer references users, editor_id integer references users);
       insert into codes values (null, 1, 2), (null, 2, 2);`,
      { users: { hidden: ['id'] } },
    );
    const { data, included } = (await client.get('/codes?include=author,editor')).body;
    const [first, second] = included.map(({ id }) => id);
    expect(included).to.have.length(2);
    expect(data.map(({ relationships: { author, editor } }) => [author.data.id, editor.data.id])).to.eql([
      [first, second],
      [second, second],
    ]);
  });

  it('keeps the letters of any script, and gives a name to a column that has none', async () => {
    const { db } = await database(
      `create table t (id integer primary key, "ชื่อ" text, "%" text); insert into t values (1, 'a', 'b');`,
    );
    const { body } = await request(
      express().use(contentNegotiator({ formats: ['jsonapi'] }), restApi({ t: db.model('t') })),
    ).get('/t/1');
    expect(body.data.attributes).to.eql({ ชื่อ: 'a', field: 'b' });
  });

  it('does not tell the types behind a hidden relation', async () => {
    const { client } = await start({ users: { hidden: () => ['profile'] } });
    await client.get('/users?fields[tags]=label').expect(200);
    await client.get('/users?fields[profiles]=bio').expect(400);
    expect((await client.get('/users?fields[profilez]=bio')).text).not.to.include('profiles');
  });

  it('puts other data under meta', async () => {
    const { client } = await start({
      api: { actions: { ping: { route: 'GET ping', handler: () => ({ _ok: true }) } } },
    });
    expect((await client.get('/posts/ping').expect(200)).body.meta).to.eql({ result: { _ok: true } });
  });

  it('refuses an Accept in which every mention of the type has a parameter that it rules out', async () => {
    const { client } = await start();
    for (const [accept, status] of [
      [`${TYPE}; charset=utf-8`, 406],
      [`${TYPE}; ext="https://example.com/ext", */*`, 406],
      [`${TYPE}; version=1, ${TYPE}`, 200],
      [`${TYPE}; profile="https://example.com/a https://example.com/b"; q=0.9`, 200],
    ]) {
      await client.get('/posts/1').set('Accept', accept).expect(status);
    }
  });
});
