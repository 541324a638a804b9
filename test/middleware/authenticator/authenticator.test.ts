import { expect } from 'chai';
import request from 'supertest';
import { ApiError, memoryModel, restController } from '../../../lib/index.js';
import { authenticator, basicAuth, bearerAuth } from '../../../lib/index.js';
import { headerAuth, queryParamAuth } from '../../../lib/index.js';
import { onEachExpress } from '../../support/express.js';
import { guarded } from '../../support/guarded.js';

const ann = { id: 1, name: 'Ann' };
const findIdentity = async (token) => (token === 'good' ? ann : undefined);
const INVALID = { message: 'Your request was made with invalid credentials.' };
const GOOD = { Authorization: 'Bearer good' };
const WRONG = { Authorization: 'Bearer wrong' };

onEachExpress('authenticator', (express) => {
  const serve = (options, ...before) => guarded([...before, authenticator(options)], express);
  const all = [basicAuth, bearerAuth, headerAuth, queryParamAuth].map((method) => method({ findIdentity }));
  const methods = [bearerAuth({ findIdentity })];

  describe('methods', () => {
    it('admits a caller by any of them', async () => {
      const { api } = serve({ methods: all });
      await api.get('/').auth('good', '').expect(200, { identity: ann });
      await api.get('/').set(GOOD).expect(200, { identity: ann });
      await api.get('/').set('X-Api-Key', 'good').expect(200, { identity: ann });
      await api.get('/?access-token=good').expect(200, { identity: ann });
    });

    it('refuses a request without credentials, with a header line for each challenge', async () => {
      const { api, reached } = serve({ methods: all });
      const { res } = await api.get('/').expect(401, INVALID);
      expect(res.headersDistinct['www-authenticate']).to.eql([
        'Basic realm="api", charset="UTF-8"',
        'Bearer realm="api"',
        'ApiKey realm="api", in="header", name="X-Api-Key"',
        'ApiKey realm="api", in="query", name="access-token"',
      ]);
      expect(reached).to.eql([]);
    });

    it('stops at wrong credentials, although later ones are right', async () => {
      const { api, reached } = serve({ methods: all });
      const { res } = await api.get('/?access-token=good').set(WRONG).expect(401, INVALID);
      expect(res.headersDistinct['www-authenticate'])
        .to.have.length(4)
        .and.include('Bearer realm="api", error="invalid_token"');
      expect(reached).to.eql([]);
    });

    it("takes a user's own, whose callbacks may be async", async () => {
      const device = { credentials: async ({ req }) => req.get('X-Device') ?? null, findIdentity };
      const { api } = serve({ methods: [{ ...device, challenge: 'Device realm="lab"' }, ...methods] });
      await api.get('/').set('X-Device', 'good').expect(200, { identity: ann });
      await api.get('/').set(GOOD).expect(200);
      await api.get('/').expect(401).expect('WWW-Authenticate', 'Device realm="lab", Bearer realm="api"');
      await serve({ methods: [device] })
        .api.get('/')
        .expect('WWW-Authenticate', 'Custom realm="api"');
    });

    it('never looks up credentials that are not text', async () => {
      const careless = { credentials: () => ({ $ne: '' }), findIdentity: () => ann };
      await serve({ methods: [careless] })
        .api.get('/')
        .expect(401);
    });

    it("is answered rightly by Express's own error handler", async () => {
      const app = express().set('env', 'test').use(authenticator({ methods }));
      await request(app).get('/').expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
    });

    it('keeps an answer from shared caches where Authorization does not', async () => {
      const { api } = serve({ methods: all });
      await api.get('/?access-token=good').expect('Cache-Control', 'private');
      await api.get('/').set('X-Api-Key', 'good').expect('Cache-Control', 'private');
      expect((await api.get('/').set(GOOD)).headers).not.to.have.property('cache-control');
      const noStore = (_req, res, next) => res.set('Cache-Control', 'no-store') && next();
      await serve({ methods: all }, noStore).api.get('/?access-token=good').expect('Cache-Control', 'no-store');
    });
  });

  describe('the lookup', () => {
    const ask = (lookUp, options) =>
      serve({ methods: [bearerAuth({ findIdentity: lookUp })], ...options })
        .api.get('/')
        .set(GOOD);

    it('gets the token and the context', () =>
      ask((token, { req }) => ({ token, verb: req.method })).expect({ identity: { token: 'good', verb: 'GET' } }));

    it('finds nobody unless it gives an object', async () => {
      for (const found of [null, undefined, false, true, 'ann', 1, () => ann]) await ask(() => found).expect(401);
    });

    it("waits for a query builder's result, rather than admit the builder", () =>
      ask(() => ({ then: (resolve) => resolve(null) })).expect(401));

    it('may not give a list', () => ask(() => []).expect(500, /Return one user/));

    it('fails the request by throwing anything, also where guests are welcome', async () => {
      for (const thrown of [new Error('down'), undefined, null, 'route', 'router']) {
        await ask(() => Promise.reject(thrown), { optional: true }).expect(500);
      }
    });

    it('may throw a 401 of its own, which gets the challenges', () =>
      ask(() => Promise.reject(new ApiError(401, 'Expired.')))
        .expect(401, { message: 'Expired.' })
        .expect('WWW-Authenticate', 'Bearer realm="api", error="invalid_token"'));
  });

  describe('after another has set the identity', () => {
    const host = (req, _res, next) => Object.assign(req, { identity: { id: 9 } }) && next();

    it('decides anew', async () => {
      await serve({ methods }, host).api.get('/').expect(401);
      await serve({ methods }, host).api.get('/').set(GOOD).expect(200, { identity: ann });
      await serve({ methods, optional: true }, host).api.get('/').expect(200, {});
    });
  });

  describe('only, except and optional', () => {
    function notes(options) {
      const model = memoryModel({ fields: { text: 'string' }, rows: [{ text: 'a' }] });
      const actions = { me: { route: 'GET me', handler: ({ identity }) => ({ name: identity?.name ?? 'guest' }) } };
      const guard = authenticator({ methods, ...options });
      return request(express().use(restController(model, { actions, authenticator: guard })));
    }

    it('guards the actions in only', async () => {
      const api = notes({ only: ['delete'] });
      await api.delete('/1').expect(401, { name: 'Unauthorized', ...INVALID, code: 0, status: 401 });
      await api.get('/1').expect(200);
      await api.delete('/1').set(GOOD).expect(204);
    });

    it('does not look at credentials in the actions in except', async () => {
      const api = notes({ except: ['me'] });
      await api.get('/me').set(GOOD).expect(200, { name: 'guest' });
      await api.get('/').expect(401);
    });

    it('lets guests into optional actions', async () => {
      const api = notes({ optional: ['me'] });
      await api.get('/me').set(GOOD).expect(200, { name: 'Ann' });
      await api.get('/me').set(WRONG).expect(200, { name: 'guest' });
      await api.get('/me').expect(200, { name: 'guest' });
      await api.get('/').expect(401);
    });

    it('guards everything outside a controller, unless optional is true', async () => {
      for (const options of [{ only: ['create'] }, { except: ['index'] }, { optional: ['index'] }]) {
        const { api } = serve({ methods, ...options });
        await api.get('/').expect(401);
      }
      await serve({ methods, optional: true }).api.get('/').set(WRONG).expect(200, {});
    });

    it('has a misspelled action refused at start-up', () => {
      expect(() => notes({ optional: ['indx'] })).to.throw('unknown action "indx"');
    });
  });
});

describe('authenticator at start-up', () => {
  const methods = [bearerAuth({ findIdentity })];

  for (const [options, message] of [
    [{ methods: [] }, 'one or more methods'],
    [{ methods: [bearerAuth] }, 'such as [bearerAuth({ findIdentity })]'],
    [{ methods: [{ findIdentity }] }, 'methods[0]: option "credentials"'],
    [{ methods: [{ ...methods[0], challenge: 'A\r\nB: c' }] }, 'option "challenge"'],
    [{ methods, optionl: true }, 'Did you mean "optional"?'],
  ]) {
    it(`says: ${message}`, () => expect(() => authenticator(options)).to.throw(TypeError, message));
  }
});
