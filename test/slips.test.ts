import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import * as stack from '../lib/index.js';
import { blog, database } from './support/blog.js';

const { accessTokens, authenticator, bearerAuth, matching, memoryModel, rateLimiter, restApi, restController } = stack;
const refusal = (promise) =>
  promise.then(
    () => 'It did not fail.',
    ({ message }) => message,
  );

describe("a newcomer's slip", () => {
  it('in a call to a model is refused, and never taken for all rows', async () => {
    const { db } = await blog();
    for (const users of [
      db.model('users'),
      memoryModel({ fields: { name: 'string' }, rows: [{ name: 'ann' }, { name: 'bob' }] }),
    ]) {
      for (const query of [{ name: 'bob' }, { filter: { name: 'bob' } }, { where: { name: 'bob' } }, 2]) {
        expect(await refusal(users.find(query))).to.include('find({ where: matching({ email }) })');
      }
      for (const call of [users.count({ name: 'bob' }), users.delete({ id: 1 }), users.delete()])
        expect(await refusal(call)).to.include('expected a condition');
      for (const key of [2, { userId: 2 }])
        expect(await refusal(users.update(key, { name: 'x' }))).to.include('update({ id }, values)');
      expect((await users.find({ where: matching({ name: 'bob' }) }))[0].id).to.equal(2);
    }
  });

  it('of mounting a factory without calling it is named', async () => {
    for (const name of ['rateLimiter', 'authenticator', 'contentNegotiator', 'responseEnvelope', 'verbFilter']) {
      const app = express().use(stack[name], (error, _req, res, _next) => res.send(error.message));
      expect((await request(app).get('/')).text).to.include(`Call it: app.use(${name}(…))`);
    }
  });

  it('in an option is told its fix', () => {
    const notes = memoryModel({ fields: { text: 'string' } });
    expect(() => restController(notes, { scope: {} })).to.throw('It belongs to resource()');
    expect(() => restApi([notes], { formats: ['csv'] })).to.throw('contentNegotiator({ formats })');
    expect(() => rateLimiter({ max: 1, windowMs: 1 })).to.throw('It is called "limit"');
    expect(() => rateLimiter({ limit: 1, windowMs: 1, except: ['/login'] })).to.throw('not a path');
    expect(() => stack.contentNegotiator({ formats: ['json', 'yaml'] })).to.throw('formats[1] is another string');
  });

  it('of a scope without an authenticator shows nothing, and tells the developer why', async () => {
    const errors = [];
    const { api } = await blog({
      posts: { scope: ({ identity }) => ({ author_id: identity.id }) },
      api: { onError: (error) => errors.push(error.message) },
    });
    await api.get('/posts').expect(500);
    expect(errors[0]).to.include('Put an authenticator');
  });

  it("of a shared `only` does not drop one resource's own action", async () => {
    const actions = { ping: { route: 'GET ping', handler: () => 'pong' } };
    const { api } = await blog({ api: { only: ['index'], overrides: { posts: { actions } } } });
    await api.get('/posts/ping').expect(200, '"pong"');
    await api.get('/posts/1').expect(404);
  });

  it("of serving every table leaves the tokens out, and a user's key is its id whatever its name", async () => {
    const { db } =
      await database(`create table Customer (CustomerId integer primary key); insert into Customer values (7);
      create table access_tokens (token_hash varchar(100) primary key, user_id bigint not null, expires_at bigint not null);`);
    const tokens = accessTokens({ model: db.model('access_tokens'), users: db.model('Customer') });
    const guard = authenticator({ methods: [bearerAuth({ findIdentity: tokens.findIdentity })] });
    const app = express().get('/me', guard, (req, res) => res.json(req.identity));
    await request(app)
      .get('/me')
      .auth((await tokens.issue(7)).token, { type: 'bearer' })
      .expect(200, { CustomerId: 7, id: 7 });
    expect(db.resources().map(({ plural }) => plural)).to.eql(['customers']);
    expect(db.resources({ access_tokens: {} })).to.have.length(2);
  });
});
