import { createHmac } from 'node:crypto';
import { expect } from 'chai';
import compression from 'compression';
import helmet from 'helmet';
import morgan from 'morgan';
import request from 'supertest';
import {
  accessControl,
  authenticator,
  bearerAuth,
  contentNegotiator,
  hmacBody,
  idempotency,
  keepRawBody,
  md5Values,
  queryParamAuth,
  rateLimiter,
  respond,
  responseEnvelope,
  restController,
  serializer,
  signatureCheck,
  signRequest,
  verbFilter,
} from '../lib/index.js';
import { database } from './support/blog.js';
import { onEachExpress } from './support/express.js';

const SETUP = `create table posts (id integer primary key, title varchar(20) not null, draft boolean not null default 0);
  insert into posts (title) values ('Alpha'), ('Beta'), ('Gamma')`;

const findIdentity = (token) => (token === 'good' ? { id: 7 } : undefined);
const signatureOf = (body) => createHmac('sha256', 'shared').update(body).digest('hex');

onEachExpress('In an app that has its own middleware', (express) => {
  let log, caught;

  /** An app as it was before this package came, with what `mount` adds in the middle. */
  function host(mount, { verify } = { verify: keepRawBody }) {
    log = [];
    caught = [];
    const app = express();
    // Nothing of ours could work from what this parser gives.
    app.set('query parser', (text) => ({ parsedByHost: text }));
    app.use(helmet());
    app.use(compression({ threshold: 0 }));
    app.use(morgan(':method :url :status', { stream: { write: (line) => log.push(line.trim()) } }));
    app.use(express.json({ verify }), express.urlencoded({ extended: false, verify }));
    app.use(express.text({ type: 'application/xml', verify }));
    mount(app);
    app.use((req, res) => res.json({ query: req.query, body: req.body }));
    app.use((error, _req, res, _next) => {
      caught.push(error);
      res.status(error.status ?? 500).set(error.headers ?? {});
      res.json({ hostError: error.message });
    });
    return request(app);
  }

  describe('a controller', () => {
    async function posts(options) {
      const { db } = await database(SETUP);
      return host((app) => app.use('/posts', restController(db.model('posts'), options)));
    }

    it("answers with helmet's headers, compressed and logged", async () => {
      const api = await posts({ cors: { origin: ['https://app.example'] } });
      const { headers } = await api
        .get('/posts/1')
        .set({ 'Accept-Encoding': 'gzip', Origin: 'https://app.example' })
        .expect(200, { id: 1, title: 'Alpha', draft: false })
        .expect('Content-Encoding', 'gzip')
        .expect('X-Content-Type-Options', 'nosniff');
      expect(headers.vary.split(', ')).to.include.members(['Accept', 'Accept-Encoding', 'Origin']);
      expect(log).to.deep.equal(['GET /posts/1 200']);
    });

    it('compresses XML too', async () => {
      const api = await posts();
      await api
        .get('/posts/1')
        .accept('application/xml')
        .expect('Content-Encoding', 'gzip')
        .expect(200, /<title>Alpha<\/title>/);
    });

    it('reads the query string itself', async () => {
      const api = await posts();
      await api
        .get('/posts?filter[id][in][]=1&filter[id][in][]=3&sort=-id&fields=title&per-page=1')
        .expect(200, [{ title: 'Gamma' }])
        .expect('X-Pagination-Total-Count', '2');
    });

    for (const [type, body] of [
      ['application/json', '{"title":"Ärger","draft":true}'],
      ['application/x-www-form-urlencoded', 'title=%C3%84rger&draft=on'],
      ['application/xml', '<post><title>Ärger</title><draft>1</draft></post>'],
    ]) {
      it(`takes ${type} from the app's parser`, async () => {
        const api = await posts();
        await api.post('/posts').type(type).send(body).expect(201, { id: 4, title: 'Ärger', draft: true });
      });
    }

    it("reads a body that the app's parsers leave", async () => {
      const api = await posts();
      await api.patch('/posts/1').field('title', 'New').expect(200, { id: 1, title: 'New', draft: false });
    });

    it('honours the ETag of a compressed answer', async () => {
      const api = await posts();
      const { etag } = (await api.get('/posts/1').expect('Content-Encoding', 'gzip')).headers;
      await api.get('/posts/1').set('If-None-Match', etag).expect(304);
      await api.patch('/posts/1').set('If-Match', etag).send({ title: 'New' }).expect(200);
      await api.delete('/posts/1').set('If-Match', etag).expect(412);
    });

    it('answers its own errors', async () => {
      const api = await posts();
      const { body } = await api.post('/posts').send({ draft: true }).expect(422);
      expect(body.map(({ field }) => field)).to.deep.equal(['title']);
      expect(caught).to.deep.equal([]);
      expect(log).to.deep.equal(['POST /posts 422']);
    });

    it("leaves its errors to the app's handler with errorHandler: false", async () => {
      const api = await posts({ errorHandler: false });
      await api.get('/posts/9').expect(404, /hostError/);
      await api
        .delete('/posts')
        .expect(405, /hostError/)
        .expect('Allow', /POST/);
    });

    it("leaves a refusal by the app's parser to the app's handler", async () => {
      const api = await posts();
      await api
        .post('/posts')
        .type('json')
        .send('{')
        .expect(400, /hostError/);
    });

    it('passes on a path that is not its own, with the query, body and res.json() as they were', async () => {
      const api = await posts({ responseEnvelope: responseEnvelope('status-data') });
      await api
        .post('/posts/1/a/b?x[y]=1')
        .accept('application/xml')
        .send({ z: 1 })
        .expect(200, { query: { parsedByHost: 'x[y]=1' }, body: { z: 1 } });
    });

    it('runs its guards', async () => {
      const api = await posts({
        authenticator: authenticator({ methods: [queryParamAuth({ findIdentity })] }),
        rateLimiter: rateLimiter({ limit: 2, windowMs: 60_000 }),
        signatureCheck: signatureCheck({ scheme: hmacBody(), secret: 'shared' }),
      });
      const body = '{ "title": "Signed" }';
      const send = (token, signed) =>
        api.post(`/posts?access-token=${token}`).type('json').set('X-Signature', signatureOf(signed)).send(body);
      await send('bad', body).expect(401);
      await send('good', 'something else').expect(401);
      await send('good', body).expect(201);
      await send('good', body).expect(429);
    });
  });

  describe('alone', () => {
    const behind = (middleware, options) => host((app) => app.use(middleware), options);

    it('contentNegotiator', async () => {
      const api = behind(contentNegotiator());
      const { headers } = await api
        .get('/?_format=xml')
        .expect(200, /<parsedByHost>_format=xml</)
        .expect('Content-Encoding', 'gzip');
      expect(headers.vary.split(', ')).to.include('Accept-Encoding');
      await api
        .get('/')
        .accept('image/png')
        .expect(406, /hostError/);
    });

    it('verbFilter', async () => {
      const api = behind(verbFilter(['GET']));
      await api.get('/').expect(200);
      await api
        .post('/')
        .expect(405, /hostError/)
        .expect('Allow', /GET/);
    });

    it('authenticator', async () => {
      const methods = [bearerAuth({ findIdentity }), queryParamAuth({ findIdentity })];
      const api = host((app) => app.get('/', authenticator({ methods }), (req, res) => res.json(req.identity)));
      await api.get('/').auth('good', { type: 'bearer' }).expect(200, { id: 7 });
      await api.get('/?access-token=good').expect(200, { id: 7 });
      await api
        .get('/')
        .expect(401, /hostError/)
        .expect('WWW-Authenticate', /^Bearer/);
    });

    it('rateLimiter', async () => {
      const api = behind(rateLimiter({ limit: 1, windowMs: 60_000 }));
      await api.get('/').expect(200);
      await api
        .get('/')
        .expect(429, /hostError/)
        .expect('Retry-After', /^\d+$/);
      expect(log).to.deep.equal(['GET / 200', 'GET / 429']);
    });

    it('accessControl', async () => {
      const api = behind(accessControl({ rules: [{ allow: true, verbs: ['GET'] }] }));
      await api.get('/').expect(200);
      await api.post('/').expect(401, /hostError/);
    });

    it('signatureCheck over the body', async () => {
      const api = behind(signatureCheck({ scheme: hmacBody(), secret: 'shared' }));
      const send = (body) => api.post('/').type('json').set('X-Signature', signatureOf('{ "a": 1 }')).send(body);
      expect((await send('{ "a": 1 }').expect(200)).body.body).to.deep.equal({ a: 1 });
      await send('{"a":1}').expect(401, /hostError/);
    });

    it('signatureCheck over the query', async () => {
      const signing = { scheme: md5Values(), secret: 'shared' };
      const { search } = new URL(signRequest({ ...signing, url: 'http://127.0.0.1/?a=1' }).url);
      const api = behind(signatureCheck(signing));
      await api.get(`/${search}`).expect(200);
      await api.get(`/${search.replace('a=1', 'a=2')}`).expect(401, /hostError/);
    });

    it("signatureCheck, which names keepRawBody if the app's parser lacks it", async () => {
      const api = behind(signatureCheck({ scheme: hmacBody(), secret: 'shared' }), { verify: undefined });
      await api
        .post('/')
        .type('json')
        .set('X-Signature', signatureOf('{}'))
        .send('{}')
        .expect(500, /keepRawBody/);
    });

    it('idempotency, whose replay is encoded for the client that asks', async () => {
      let orders = 0;
      const api = host((app) => app.post('/', idempotency(), (_req, res) => res.status(201).json({ id: ++orders })));
      const send = (encoding, item) =>
        api.post('/').set({ 'Idempotency-Key': 'k', 'Accept-Encoding': encoding }).send({ item });
      await send('gzip', 1).expect(201, { id: 1 }).expect('Content-Encoding', 'gzip');
      await send('gzip', 1).expect(201, { id: 1 }).expect('Content-Encoding', 'gzip');
      const plain = await send('identity', 1).expect(201, { id: 1 });
      expect(plain.headers).not.to.have.property('content-encoding');
      await send('gzip', 2).expect(422, /hostError/);
    });

    it('serializer with respond()', async () => {
      const load = ({ offset, limit }) => ({ items: [{ n: 1 }, { n: 2 }].slice(offset, offset + limit), total: 2 });
      const api = host((app) =>
        app.get('/', serializer({ collectionEnvelope: 'items' }), (_req, res) => respond(res, load)),
      );
      const { body } = await api.get('/?per-page=1&page=2').expect(200).expect('Content-Encoding', 'gzip');
      expect(body.items).to.deep.equal([{ n: 2 }]);
    });

    it('responseEnvelope', async () => {
      const { body } = await behind(responseEnvelope('status-data'))
        .get('/?a')
        .expect(200)
        .expect('Content-Encoding', 'gzip');
      expect(body.data.query).to.deep.equal({ parsedByHost: 'a' });
    });
  });
});
