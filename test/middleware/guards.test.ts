import { expect } from 'chai';
import compression from 'compression';
import { MemoryStore } from 'express-rate-limit';
import request from 'supertest';
import {
  accessControl,
  authenticator,
  bearerAuth,
  errorHandler,
  idempotency,
  memoryModel,
  rateLimiter,
  responseEnvelope,
  restController,
} from '../../lib/index.js';
import { fakeClock } from '../support/clock.js';
import { onEachExpress } from '../support/express.js';
import { listening, tally } from '../support/listening.js';

const USERS = new Map([
  ['ann', { id: 1, role: 'admin' }],
  ['bob', { id: 2 }],
]);
const findIdentity = async (token) => USERS.get(token);
const as = (name) => ({ Authorization: `Bearer ${name}` });
const methods = [bearerAuth({ findIdentity })];
const anybody = authenticator({ methods, optional: true });
const notes = () => memoryModel({ fields: { text: 'string' }, rows: [{ text: 'a' }] });

onEachExpress('guards', (express) => {
  const appOf = (...steps) =>
    express().use(...steps, (req, res) => res.json({ id: req.identity?.id }), errorHandler({ onError() {} }));
  const serve = (...steps) => request(appOf(...steps));

  describe('in a controller', () => {
    it('authenticator names actions, and refuses inside the envelope', async () => {
      const options = {
        authenticator: authenticator({ methods, except: ['index'], optional: ['view'] }),
        responseEnvelope: responseEnvelope('code-msg'),
      };
      const api = serve(restController(notes(), options));
      await api.get('/').expect(200);
      await api.get('/1').set(as('eve')).expect(200);
      await api.delete('/1').expect(401, { code: 401, msg: 'Your request was made with invalid credentials.' });
      expect(() => restController(notes(), { authenticator: authenticator({ methods, only: ['delet'] }) })).to.throw(
        '"delet"',
      );
    });

    it('accessControl follows the authenticator', async () => {
      const rules = [
        { allow: false, when: ({ req }) => req.path === '/9' },
        { allow: true, actions: ['index'], roles: ['?'] },
        { allow: true, verbs: ['GET'], roles: ['@'] },
        { allow: true, roles: ['admin'], ips: ['127.0.0.0/8'] },
      ];
      const api = serve(restController(notes(), { authenticator: anybody, accessControl: accessControl({ rules }) }));
      await api.get('/').expect(200);
      await api
        .get('/1')
        .expect(401)
        .expect('WWW-Authenticate', /Bearer/);
      await api.head('/1').set(as('bob')).expect(200);
      await api.delete('/1').set(as('bob')).expect(403);
      await api.get('/9').set(as('ann')).expect(403);
      await api.delete('/1').set(as('ann')).expect(204);
      await serve(accessControl({ rules: [{ allow: true, ips: ['192.0.2.0/24'] }] }))
        .get('/')
        .expect(401);
    });
  });

  describe('rateLimiter', () => {
    it('admits exactly 50 of 200 simultaneous requests', async () => {
      const url = await listening(appOf(rateLimiter({ limit: 50, windowMs: 31 * 86_400_000 })));
      expect(await tally(200, () => fetch(url))).to.eql({ 200: 50, 429: 150 });
    });

    it('refills evenly, whatever is retried meanwhile', async () => {
      const clock = fakeClock();
      const api = serve(rateLimiter({ limit: 2, windowMs: 10_000, standardHeaders: 'draft-8' }));
      await api
        .get('/')
        .expect('X-Rate-Limit-Remaining', '1')
        .expect('X-Rate-Limit-Reset', '5')
        .expect('RateLimit', /r=1/);
      await api.get('/').expect(200).expect('X-Rate-Limit-Remaining', '0');
      await api.get('/').expect(429).expect('Retry-After', '5');
      clock.tick(4000);
      await api.get('/').expect(429).expect('Retry-After', '1');
      clock.tick(1000);
      await api.get('/').expect(200);
    });

    it('counts by identity and action, at a rate of their own', async () => {
      const limiter = rateLimiter({
        limit: async ({ identity }) => identity.id,
        windowMs: () => 60_000,
        perAction: true,
      });
      const api = serve(restController(notes(), { authenticator: anybody, rateLimiter: limiter }));
      const steps = [
        ['ann', '/', 200],
        ['ann', '/', 429],
        ['ann', '/1', 200],
        ['bob', '/', 200],
        ['bob', '/', 200],
        ['bob', '/', 429],
      ];
      for (const [name, path, status] of steps) await api.get(path).set(as(name)).expect(status);
    });

    it('passes on a request whose headers the app has already sent', async () => {
      const flush = (_req, res, next) => next(res.flushHeaders());
      const limiter = rateLimiter({ limit: 1, windowMs: 1000, headers: false });
      await request(express().use(flush, limiter, (_req, res) => res.end('reached')))
        .get('/')
        .timeout(2000)
        .expect('reached');
    });

    it('takes an express-rate-limit store', async () => {
      const api = serve(rateLimiter({ limit: 1, windowMs: 60_000, store: new MemoryStore(), headers: false }));
      expect((await api.get('/').expect(200)).headers).not.to.have.property('x-rate-limit-limit');
      await api.get('/').expect(429);
    });

    it('answers 503 when the store hangs, or lets through', async () => {
      const options = { limit: 1, windowMs: 1000, store: { take: () => new Promise(() => {}) }, storeTimeoutMs: 5 };
      await serve(rateLimiter(options)).get('/').expect(503);
      await serve(rateLimiter({ ...options, passOnStoreError: true }))
        .get('/')
        .expect(200);
    });
  });

  describe('idempotency', () => {
    it('gives a retry the first answer, for that caller and body alone', async () => {
      const model = notes();
      const api = serve(
        compression({ threshold: 0 }),
        restController(model, { authenticator: anybody, idempotency: idempotency() }),
      );
      const post = (name, text) => api.post('/').set(as(name)).set('Idempotency-Key', 'k').send({ text });
      await post('ann', 'b').expect(201, { id: 2, text: 'b' });
      await post('ann', 'b').expect(201, { id: 2, text: 'b' }).expect('Location', /\/2$/);
      await post('ann', 'c').expect(422);
      await post('bob', 'b').expect(201, { id: 3, text: 'b' });
      expect(await model.count()).to.equal(3);
    });

    it('replays a streamed answer under compression', async () => {
      let runs = 0;
      const handler = (_req, res) => {
        res.writeHead(201, { 'Content-Type': 'text/plain' }).write(`run ${++runs}`);
        res.end('.');
      };
      const api = serve(compression({ threshold: 0 }), idempotency(), handler);
      for (const coding of ['gzip', 'gzip', 'identity']) {
        await api.post('/').set({ 'Idempotency-Key': 'k', 'Accept-Encoding': coding }).expect(201, 'run 1.');
      }
    });

    it('gives back a claim that lands after its 503', async () => {
      let land;
      const released = [];
      const store = { claim: () => new Promise((resolve) => (land = resolve)), release: (key) => released.push(key) };
      await serve(idempotency({ store })).post('/').set('Idempotency-Key', 'k').expect(503);
      land(undefined);
      await new Promise(setImmediate);
      expect(released).to.have.length(1);
    });

    it('answers 409 while the first is in flight, and frees the key after a 5xx', async () => {
      let retried;
      const handler = async (_req, res, next) => {
        if (retried) return next();
        retried = await post();
        res.status(500).end();
      };
      const api = serve(idempotency(), handler);
      const post = () => api.post('/').set('Idempotency-Key', 'k');
      await post().expect(500);
      expect(retried.status).to.equal(409);
      await post().expect(200);
    });
  });
});
