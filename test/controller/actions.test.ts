import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { z } from 'zod';
import {
  hasMany,
  memoryModel,
  resource,
  responseEnvelope,
  restApi,
  restController,
  verbFilter,
} from '../../lib/index.js';
import { blamed, blog, ids } from '../support/blog.js';

const notes = () =>
  memoryModel({ name: 'StickyNote', fields: { text: 'string' }, rows: [{ text: 'a' }, { text: 'b' }] });
const mounted = (router) => request(express().use(router));

describe('controller options', () => {
  it('only and except', async () => {
    const api = mounted(restController(notes(), { except: ['delete'] }));
    await api.delete('/1').expect(405).expect('Allow', 'GET, HEAD, PUT, PATCH, OPTIONS');
    await mounted(restController(notes(), { only: ['index'] }))
      .post('/')
      .expect(405);
  });

  it('verbFilter narrows an action and Allow', async () => {
    const api = mounted(restController(notes(), { verbFilter: verbFilter({ actions: { update: ['patch'] } }) }));
    await api.put('/1').expect(405);
    await api.options('/1').expect('Allow', 'GET, HEAD, PATCH, DELETE, OPTIONS');
  });

  it('findModel and indexQuery', async () => {
    const model = notes();
    const findModel = async ({ id }) => (await model.find()).find(({ text }) => text === id);
    const api = mounted(
      restController(model, { findModel, indexQuery: () => ({ filter: { id: { gt: 0 } }, sort: '-text' }) }),
    );
    await api.patch('/b').send({ text: 'c' }).expect(200, { id: 2, text: 'c' });
    await api.get('/b').expect(404);
    expect(ids(await api.get('/'))).to.eql([2, 1]);
  });

  it("runs anybody's middleware in the fixed order", async () => {
    const slots = [
      'cors',
      'contentNegotiator',
      'verbFilter',
      'authenticator',
      'rateLimiter',
      'signatureCheck',
      'accessControl',
      'serializer',
      'responseEnvelope',
    ];
    const seen = [];
    const options = Object.fromEntries(
      slots.toReversed().map((slot) => [slot, (_req, _res, next) => next(void seen.push(slot))]),
    );
    await mounted(restController(notes(), { ...options, actions: { index: () => seen.push('action') } }))
      .get('/')
      .expect(200);
    expect(seen).to.eql(slots.toSpliced(7, 0, 'action'));
  });

  it('answers preflights before the guards, and gives errors the CORS headers', async () => {
    const authenticator = (_req, _res, next) => next(Object.assign(new Error('No.'), { status: 401 }));
    const actions = { login: { route: 'POST login', handler: () => ({}) } };
    const api = mounted(restController({ actions, authenticator, cors: { origin: 'https://app.example' } }));
    await api
      .options('/login')
      .set({ Origin: 'https://app.example', 'Access-Control-Request-Method': 'POST' })
      .expect(204);
    await api
      .post('/login')
      .expect(401)
      .expect('Access-Control-Allow-Origin', 'https://app.example')
      .expect('Access-Control-Expose-Headers', /X-Pagination-Total-Count.*ETag/);
  });

  it('names a wrong option at start-up', () => {
    const model = notes();
    expect(() => restController(model, { exept: [] })).to.throw('Did you mean "except"?');
    expect(() => restController(model, { only: ['veiw'] })).to.throw('unknown action "veiw"');
    expect(() => restController(model, { verbFilter })).to.throw('call the factory');
    expect(() => restController(model, { actions: { publish: () => 1 } })).to.throw('needs a route');
    expect(() => resource({ model, hidden: ['txet'] })).to.throw('unknown field "txet"');
    expect(() => restController(resource({ model, relations: { all: hasMany(model, 'nope') } }))).to.throw('"nope"');
  });

  it('restApi names paths', async () => {
    await mounted(restApi([notes()]))
      .get('/sticky-notes/1')
      .expect(200);
    await mounted(restApi([notes()], { pluralize: false }))
      .get('/sticky-note/1')
      .expect(200);
    const api = mounted(restApi({ '/my/memos': notes() }, { overrides: { 'my/memos': { except: ['delete'] } } }));
    await api
      .post('/my/memos')
      .send({ text: 'c' })
      .expect('Location', /\/my\/memos\/3$/);
    await api.delete('/my/memos/1').expect(405);
  });
});

describe('custom actions', () => {
  const actions = {
    login: { route: 'POST login', input: z.object({ name: z.string() }), status: 201, handler: ({ input }) => input },
    sheet: { route: 'POST order-sheet/:number/:sign', handler: ({ params }) => params },
    show: { route: 'GET :id/show', handler: ({ record }) => record },
    wrap: { route: 'GET :id/wrap', handler: ({ record }) => ({ user: { ...record, extra: 1 } }) },
    nothing: { route: 'POST :id/nothing', handler: () => undefined },
  };
  const users = () => blog({ api: { overrides: { users: { actions } } } });

  it('have their own verbs, paths and input', async () => {
    const { api } = await users();
    await api.post('/users/login').send({ name: 'x' }).expect(201, { name: 'x' });
    expect(blamed(await api.post('/users/login').expect(422))).to.eql(['name']);
    await api.get('/users/login').expect(405);
    await api.post('/users/order-sheet/a%2Fb/c').expect(200, { number: 'a/b', sign: 'c' });
    await api.post('/users/1/nothing').expect(204);
    await api.post('/users/9/nothing').expect(404);
  });

  it('let a guest log in to a resource whose scope needs an identity', async () => {
    const { api } = await blog({
      users: { scope: ({ identity }) => ({ id: identity.id }) },
      api: { overrides: { users: { actions } } },
    });
    await api.post('/users/login').send({ name: 'x' }).expect(201);
    await api.get('/users/2/show').set('X-User', '1').expect(404);
  });

  it('may answer through res themselves, inside an envelope', async () => {
    const errors = [];
    const own = { route: 'GET own', handler: ({ res }) => void res.json(1) };
    const options = {
      actions: { own },
      responseEnvelope: responseEnvelope('code-msg'),
      onError: (error) => errors.push(error),
    };
    await mounted(restController(options)).get('/own').expect(200, { code: 0, msg: 1 });
    expect(errors).to.eql([]);
  });

  it('show no hidden field of a record that they return', async () => {
    const { api } = await users();
    await api
      .get('/users/1/show?expand=profile&fields=name,profile.bio')
      .expect(200, { name: 'ann', profile: { bio: 'Hi' } });
    await api.get('/users/1/wrap').expect(200, { user: { id: 1, name: 'ann', extra: 1 } });
  });
});
