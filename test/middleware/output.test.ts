import { expect } from 'chai';
import createError from 'http-errors';
import request from 'supertest';
import {
  ApiError,
  contentNegotiator,
  errorCatalogue,
  errorHandler,
  jsonFormat,
  respond,
  responseEnvelope,
  serializer,
  verbFilter,
} from '../../lib/index.js';
import { onEachExpress } from '../support/express.js';

onEachExpress('middleware alone', (express) => {
  const serve = (...handlers) => request(express().use(...handlers, errorHandler({ onError() {} })));
  const hello = (_req, res) => res.json({ a: 1 });
  const failing = (error) => (_req, _res, next) => next(error);

  describe('contentNegotiator', () => {
    it('follows q-values and _format', async () => {
      const api = serve(contentNegotiator(), hello);
      await api.get('/').expect('Vary', 'Accept').expect(200, { a: 1 });
      await api
        .get('/')
        .set('Accept', 'application/json;q=0.5, application/xml')
        .expect(/<response><a>1<\/a>/);
      await api.get('/').set('Accept', 'application/json;q=0, */*').expect('Content-Type', /xml/);
      await api.get('/?_format=json').set('Accept', 'application/xml').expect(200, { a: 1 });
    });

    it('refuses before the handler', async () => {
      const api = serve(contentNegotiator(), () => expect.fail('reached'));
      await api
        .post('/')
        .set('Accept', 'image/png')
        .expect(406, /application\/json/);
      await api
        .post('/?_format=<b>')
        .expect(406)
        .expect(({ text }) => expect(text).not.to.contain('<b>'));
    });

    it('gives the language and the media type parameters', async () => {
      const api = serve(contentNegotiator({ languages: ['en', 'de'] }), ({ negotiation }, res) =>
        res.json([negotiation.language, negotiation.parameters]),
      );
      await api
        .get('/')
        .set({ Accept: 'application/json; version="1,2"', 'Accept-Language': 'fr, de-AT;q=0.8' })
        .expect(200, ['de', { version: '1,2' }]);
      await api.get('/?_lang=xx').set('Accept-Language', 'de').expect('Content-Language', 'en');
    });

    it("has always, pretty and users' formats", async () => {
      const text = { name: 'text', mediaTypes: ['text/plain'], render: (data) => `a=${data.a}` };
      const formats = [jsonFormat({ pretty: true }), text];
      await serve(contentNegotiator({ formats }), hello).get('/').accept('text/plain').expect('a=1');
      await serve(contentNegotiator({ formats, always: 'json' }), hello)
        .get('/')
        .accept('text/html')
        .expect('{\n  "a": 1\n}');
    });
  });

  it('verbFilter guards a route', async () => {
    const api = serve(verbFilter(['GET']), hello);
    await api.head('/').expect(200);
    await api.post('/').expect(405).expect('Allow', 'GET, HEAD');
  });

  describe('respond', () => {
    const responding = (result, options = {}) => serve(serializer(options), (_req, res) => respond(res, result));

    it('shapes a record and a list', async () => {
      await responding({ a: 1, b: 2 }).get('/?fields=b').expect(200, { b: 2 });
      await responding([{ a: 1, b: 2 }])
        .get('/?fields=c')
        .expect(400, /\\"c\\"/);
    });

    it('pages under the configured names', async () => {
      const load = ({ offset, limit }) => ({ items: [1, 2, 3].slice(offset, offset + limit), total: 3 });
      const options = { collectionEnvelope: 'items', params: { perPage: 'limit' }, headers: { totalCount: 'X-Total' } };
      const { body } = await responding(load, options).get('/?limit=2&page=2').expect('X-Total', '3');
      expect(body).to.deep.include({ items: [3], _meta: { totalCount: 3, pageCount: 2, currentPage: 2, perPage: 2 } });
      expect(body._links).to.have.keys('self', 'first', 'last', 'prev');
    });

    it('sheds links, next last', async () => {
      const { headers } = await responding(() => ({ items: [], total: 99 })).get(`/?q=${'x'.repeat(2000)}`);
      expect(headers.link.match(/rel=\w+/g)).to.eql(['rel=next']);
    });

    it('sends validation errors', async () => {
      const errors = [{ field: 'a', message: 'No.' }];
      await responding(ApiError.validation(errors)).post('/').expect(422, errors);
    });
  });

  describe('errorHandler', () => {
    it("keeps the status of other packages' errors", async () => {
      await serve(failing(createError(403, 'Mine.')))
        .get('/')
        .expect(403, { name: 'Forbidden', message: 'Mine.', code: 0, status: 403 });
      await serve(express.json()).post('/').type('json').send('{').expect(400);
    });

    it('shows nothing of a 5xx, and reports it', async () => {
      const error = new Error('password');
      const seen = [];
      const { text } = await serve(failing(error), errorHandler({ onError: (thrown) => seen.push(thrown) }))
        .get('/')
        .expect(500);
      expect(text).not.to.contain('password');
      expect(seen).to.eql([error]);
    });
  });

  describe('responseEnvelope', () => {
    it('wraps res.json() in each preset', async () => {
      await serve(responseEnvelope('code-msg'), hello)
        .get('/')
        .expect(200, { code: 0, msg: { a: 1 } });
      await serve(responseEnvelope('code-data-message'), hello)
        .get('/')
        .expect(200, { code: 200, data: { a: 1 }, message: 'OK' });
      await serve(responseEnvelope('status-data'), contentNegotiator(), hello)
        .get('/?_format=xml')
        .expect(/<status>200<\/status><data><a>1/);
    });

    it('wraps errors, with their business code', async () => {
      const errors = errorCatalogue({ soldOut: { status: 409, code: 2001, message: 'Sold out.' } });
      await serve(responseEnvelope('code-msg'), failing(errors.soldOut()))
        .get('/')
        .expect(409, { code: 2001, msg: 'Sold out.' });
      const gone = (_req, res) => res.status(404).json({ error: 'Gone.' });
      await serve(responseEnvelope('code-msg', { always200: true }), gone)
        .get('/')
        .expect(200, { code: 404, msg: 'Gone.' });
    });

    it('leaves 204 empty, and survives a shape that throws', async () => {
      await serve(responseEnvelope('code-msg', { always200: true }), (_req, res) => res.status(204).json({}))
        .get('/')
        .expect(204, '');
      await serve(
        responseEnvelope(() => expect.fail('broken')),
        hello,
      )
        .get('/')
        .expect(500, /internal/);
    });
  });
});
