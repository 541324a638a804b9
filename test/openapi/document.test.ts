import { validate } from '@readme/openapi-parser';
import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { z } from 'zod';
import * as stack from '../../lib/index.js';
import { openApi, openApiDocument } from '../../lib/openapi.js';
import { database } from '../support/blog.js';
import { ALL_FORMATS } from '../support/formats.js';
import { conformingClient } from './conforming.js';

const { authenticator, bearerAuth, contentNegotiator, responseEnvelope, restApi, restController, serializer } = stack;

const SETUP = `
  create table users (id integer primary key, name varchar(10) not null, secret text, password text);
  create table posts (id integer primary key, user_id integer references users, title varchar(20) not null, big bigint,
    draft boolean not null default 0, price decimal(6,2), day date, edited datetime, extra json, cover blob);
  create table tags (code text primary key);
  create table post_tags (post_id integer references posts, tag_code text references tags, primary key (post_id, tag_code));
  create view titles as select title from posts;
  insert into users values (1, 'ann', 's', 'p');
  insert into posts values (1, 1, 'A', 9007199254740993, 0, -1.5, '2024-03-01', '2024-03-01 12:00:00', '{"a":1}', x'00');
  insert into posts (title) values ('B');
  insert into tags values ('a'); insert into post_tags values (1, 'a');`;

async function apiOf(options, users = {}) {
  const { db } = await database(SETUP);
  return restApi(
    db.resources({ users: { hidden: ['secret'], writeOnly: ['password'], ...users } }, { writable: true }),
    options,
  );
}

async function valid(api, options) {
  const document = await openApiDocument(api, options);
  const { errors = [], warnings } = await validate(structuredClone(document));
  expect([...errors, ...warnings]).to.eql([]);
  return document;
}

const findIdentity = () => ({ id: 1 });

describe('the OpenAPI document', () => {
  const everything = { contentNegotiator: contentNegotiator({ formats: ALL_FORMATS }) };
  const setUps = {
    'every format': everything,
    'a collection envelope inside a response envelope': {
      serializer: serializer({ collectionEnvelope: 'items' }),
      responseEnvelope: responseEnvelope('code-msg'),
    },
    always200: { responseEnvelope: responseEnvelope('code-data-message', { always200: true }) },
    'an envelope on some actions, and no counts': {
      serializer: serializer({ count: false }),
      responseEnvelope: responseEnvelope('status-data', { only: ['view'] }),
    },
  };
  for (const [title, options] of Object.entries(setUps)) {
    it(`is valid and describes the real answers, with ${title}`, async () => {
      const api = await apiOf(options);
      const call = conformingClient(await valid(api), request(express().use(api)));
      const types = options === everything ? ['json', 'hal+json', 'vnd.api+json', 'problem+json'] : ['json'];
      for (const accept of types.map((type) => `application/${type}`)) {
        const expand = accept.includes('api') ? 'include' : 'expand';
        for (const url of [
          `/posts?${expand}=user.posts,tags`,
          '/posts/1',
          '/posts/9',
          '/posts/1/tags',
          '/posts/2/user',
          '/post-tags/1,a',
          '/titles',
          '/users?sort=x',
          '/users?filter[x]=1',
        ]) {
          await call('get', url, accept);
        }
        await call('post', '/users', accept, { name: 'bob', password: 'x', posts: [{ title: 'C', price: 2 }] });
        await call('patch', '/posts/2', accept, { day: null, big: '9007199254740993' });
        await call('post', '/posts', accept, { title: 'D', user_id: 99 });
        await call('delete', '/users/1', accept);
      }
      if (options !== everything) return;
      const type = 'application/vnd.api+json';
      await call('get', '/', 'application/hal+json');
      await call('get', '/posts/1/relationships/tags', type);
      await call('post', '/posts/2/relationships/tags', type, { data: [{ type: 'tags', id: 'a' }] }, type);
      await call(
        'post',
        '/tags',
        type,
        { data: { type: 'tags', id: 'b', relationships: { posts: { data: [] } } } },
        type,
      );
    });
  }

  it('gives the fields their types, nullability and limits, and each write its own body', async () => {
    const { schemas } = (await valid(await apiOf())).components;
    expect(schemas.Posts.properties).to.deep.include({
      title: { type: 'string', maxLength: 20 },
      draft: { type: 'boolean' },
      day: { type: ['string', 'null'], format: 'date' },
      tags: { type: 'array', items: { $ref: '#/components/schemas/Tags' } },
    });
    expect(schemas.Users.properties).to.have.keys('id', 'name', 'posts');
    expect(schemas.UsersCreate.properties).to.have.keys('name', 'password', 'posts');
    expect([schemas.PostsCreate.required, schemas.PostsUpdate.required]).to.eql([['title'], undefined]);
    expect([schemas.TagsCreate, schemas.TagsUpdate].map(({ properties }) => 'code' in properties)).to.eql([
      true,
      false,
    ]);
  });

  it("adds the rules of the resource's schema", async () => {
    const schema = z.object({ name: z.string().min(2), password: z.string().max(72) });
    const { UsersCreate } = (await valid(await apiOf({}, { schema }))).components.schemas;
    expect(UsersCreate.properties.name).to.include({ minLength: 2, maxLength: 10 });
    expect(UsersCreate.required).to.eql(['name', 'password']);
  });

  it('knows nothing of what is hidden from its reader', async () => {
    const api = await apiOf(everything, { hidden: ({ identity }) => (identity ? [] : ['secret', 'posts']) });
    const app = express().use(
      '/v1',
      authenticator({ methods: [bearerAuth({ findIdentity })], optional: true }),
      openApi(api),
    );
    const guest = await request(app).get('/v1/openapi.json').expect(200).expect('Cache-Control', 'private');
    expect(guest.text).not.to.match(/secret|users\/\{id\}\/(relationships\/)?posts/);
    expect(guest.body.servers).to.eql([{ url: '/v1' }]);
    expect((await request(app).get('/v1/openapi.json').auth('a', { type: 'bearer' })).text)
      .to.include('secret')
      .and.include('/users/{id}/posts');
  });

  it('lists the routes that are served, under the names that are configured', async () => {
    const verbFilter = stack.verbFilter({ actions: { update: ['PATCH'] } });
    const api = await apiOf({
      except: ['delete', 'related'],
      verbFilter,
      requireIfMatch: true,
      serializer: serializer({ params: { perPage: 'limit' }, headers: { totalCount: 'Total' } }),
    });
    const { paths } = await valid({ '/teams/:team': api });
    const [list, record] = [paths['/teams/{team}/users'], paths['/teams/{team}/users/{id}']];
    expect(Object.keys(paths).filter((path) => /users|titles/.test(path))).to.have.length(3);
    expect(record).to.have.keys('get', 'patch');
    expect(record.patch.responses).to.include.keys('412', '428');
    expect(list.get.parameters.map(({ name }) => name)).to.eql([
      'team',
      'fields',
      'expand',
      'sort',
      'filter',
      'page',
      'limit',
      'cursor',
    ]);
    expect(list.get.responses[200].headers).to.include.keys('Total', 'Link');
  });

  it('takes security from the guards, also from those in front of the router', async () => {
    const methods = [
      bearerAuth({ findIdentity }),
      stack.basicAuth({ findIdentity }),
      stack.headerAuth({ findIdentity }),
      stack.sessionAuth(),
    ];
    const signatureCheck = stack.signatureCheck({ scheme: stack.hmacBody(), secret: 's', only: ['delete'] });
    const api = await apiOf({
      signatureCheck,
      idempotency: stack.idempotency(),
      rateLimiter: stack.rateLimiter({ limit: 1, windowMs: 1, only: ['create'] }),
    });
    const { paths, components } = await valid([authenticator({ methods, optional: ['index'], except: ['view'] }), api]);
    const ways = ({ security }) => security?.map((way) => Object.keys(way).join('+'));
    expect(ways(paths['/users'].get)).to.eql(['bearerAuth', 'basicAuth', 'X-Api-Key', 'connect.sid', '']);
    expect(ways(paths['/users/{id}'].get)).to.equal(undefined);
    expect(ways(paths['/users/{id}'].delete)[0]).to.equal('bearerAuth+X-Signature');
    expect(components.securitySchemes['X-Api-Key']).to.eql({ type: 'apiKey', in: 'header', name: 'X-Api-Key' });
    expect(paths['/users'].post.responses).to.include.keys('401', '429');
    expect(paths['/users'].post.parameters.map(({ name }) => name)).to.include('Idempotency-Key');
  });

  it('describes custom actions, recursive schemas too', async () => {
    const tree = z.object({
      name: z.string(),
      get children() {
        return z.array(tree).optional();
      },
    });
    const plant = {
      route: 'POST trees/:place',
      summary: 'Plant a tree',
      status: 201,
      input: tree,
      output: z.object({ ok: z.boolean() }),
      handler: () => ({ ok: true }),
    };
    const api = restController({ actions: { plant, ping: { route: 'GET ping', handler: () => undefined } } });
    const document = await valid(api);
    expect(document.paths['/trees/{place}'].post).to.include({ summary: 'Plant a tree', operationId: 'plant' });
    const call = conformingClient(document, request(express().use(api)));
    expect(
      (await call('post', '/trees/park', 'application/json', { name: 'a', children: [{ name: 'b' }] })).status,
    ).to.equal(201);
    await call('get', '/ping', 'application/json');
    expect(
      await call('post', '/trees/park', 'application/json', { name: 'a', children: [{}] }).catch(String),
    ).to.include("must have required property 'name'");
  });

  it('is served as it is behind a negotiator and an envelope, and its page under any mount', async () => {
    const api = await apiOf({ baseUrl: 'https://example.com/app' });
    const app = request(
      express().use('/v1', contentNegotiator(), responseEnvelope('code-msg'), openApi(api, { title: '<Blog>' })),
    );
    expect((await app.get('/v1/openapi.json').accept('xml')).body.servers).to.eql([
      { url: 'https://example.com/app/v1' },
    ]);
    for (const path of ['/v1/docs', '/v1/docs/']) {
      const { text } = await app.get(path).expect(200);
      expect(text).not.to.include('<Blog>');
      const urls = [...text.matchAll(/(?:src|href|data-url)="(.*?)"/g)].map(
        ([, url]) => new URL(url, `http://host${path}`),
      );
      expect(urls).to.have.length(5);
      for (const { host, pathname } of urls) expect([host, (await app.head(pathname)).status]).to.eql(['host', 200]);
    }
  });

  it('is valid below a parameter of its own name, and lists the query of a custom GET', async () => {
    const find = { route: 'GET find', input: z.object({ q: z.string() }), handler: () => [] };
    const { paths } = await valid({ '/teams/:id': await apiOf({ actions: { find } }) });
    expect(paths).to.have.property('/teams/{id2}/users/{id}');
    expect(paths['/teams/{id}/users/find'].get.parameters).to.deep.include({
      name: 'q',
      in: 'query',
      required: true,
      schema: { type: 'string' },
    });
    expect(await openApiDocument({ '/v1{/:x}': await apiOf() }).catch(String)).to.include('must be plain');
  });

  it('refuses at start-up what it cannot describe', async () => {
    for (const api of [express(), express.Router(), [], undefined, [await apiOf(), express.Router()]]) {
      expect(() => openApi(api)).to.throw('expected the routers that restApi() or restController() returned');
    }
  });
});
