import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { z } from 'zod';
import {
  contentNegotiator,
  memoryModel,
  messageSignature,
  restApi,
  restController,
  signatureCheck,
} from '../../lib/index.js';
import { send } from '../input/client.js';
import { blog } from '../support/blog.js';
import { listening } from '../support/listening.js';

describe('a controller and the rules of HTTP', () => {
  it('is not reached by a spelling that passes by a guard which the app has mounted at its path', async () => {
    const actions = { stats: { route: 'GET stats', handler: () => 'secret' } };
    const model = memoryModel({ name: 'notes', fields: { id: 'integer' } });
    const refuse = (_req, res) => res.sendStatus(401);
    const api = request(
      express()
        .use(['/users', '/notes/stats'], refuse)
        .use(restApi({ users: model, notes: model, 'é@': model }, { actions })),
    );
    for (const [path, status] of [
      ['/users', 401],
      ['/%75sers', 404],
      ['/notes/stats', 401],
      ['/notes/st%61ts', 404],
      ['/%c3%a9@', 200],
      ['/%C3%A9%40', 200],
    ]) {
      await api.get(path).expect(status);
    }
  });

  it('refuses a caller before it tells of a failed precondition', async () => {
    const { api } = await blog({
      posts: { checkAccess: ({ action }) => action === 'view' },
      api: { requireIfMatch: true },
    });
    await api.patch('/posts/1').set('If-Match', '"x"').send({}).expect(403);
    await api.delete('/posts/1').expect(403);
  });

  it('answers OPTIONS whatever is accepted, and says which codings it takes', async () => {
    const { api } = await blog();
    await api.options('/posts').accept('image/png').expect(200).expect('Allow', /POST/);
    await api
      .post('/posts')
      .set('Content-Encoding', 'zstd')
      .send({})
      .expect(415)
      .expect('Accept-Encoding', 'gzip, deflate, br');
  });

  it('sends a 205 without a body, and matches media types in any case', async () => {
    const format = {
      name: 'acme',
      mediaTypes: ['application/vnd.Acme+json'],
      render: (_data, _answer, req) => req.negotiation.parameters.version,
    };
    const actions = {
      reset: { route: 'POST reset', status: 205, handler: () => 1 },
      version: { route: 'GET version', handler: () => 1 },
    };
    const api = request(
      express().use(restController({ actions, contentNegotiator: contentNegotiator({ formats: [format] }) })),
    );
    expect((await api.post('/reset').expect(205)).text).to.equal('');
    await api.get('/version').accept('application/vnd.acme+json; version=2').expect(200, '2');
  });

  it('validates the query of a custom GET, and answers a custom write whatever its `fields`', async () => {
    const find = { route: 'GET find', input: z.object({ n: z.coerce.number() }), handler: ({ input }) => input };
    const { api } = await blog({
      api: { actions: { find, bump: { route: 'POST :id/bump', handler: ({ record }) => record } } },
    });
    await api.get('/tags/find?n=2').expect(200, { n: 2 });
    await api.get('/tags/find').expect(422);
    await api.post('/tags/1/bump?fields=bogus').expect(200, { id: 1, label: 'news' });
  });

  it('checks a message signature over a URL that ends in a bare question mark', async () => {
    const scheme = messageSignature();
    const origin = await listening(express().use(signatureCheck({ scheme, secret: 's' }), (_req, res) => res.end()));
    // As a client does that, unlike fetch(), sends the mark.
    const signed = { method: 'GET', url: `${origin}/a?`, headers: {}, params: {}, body: Buffer.alloc(0) };
    const { headers } = scheme.write(signed, (content) => scheme.compute(content, 's'));
    expect((await send(origin, '/a?', { headers })).status).to.equal(200);
  });

  it('does not take a misspelled filter for none', async () => {
    const { api } = await blog();
    for (const query of ['filter.id=1', 'filter%255Bid%255D=1']) {
      expect((await api.get(`/posts?${query}`).expect(400)).body.message).to.include('filter[field]=value');
    }
    await api.get('/posts?filtered=1').expect(200);
  });

  it('reads 1.500 as a decimal in JSON, where the point is never a thousands separator', async () => {
    const { api } = await blog();
    await api.patch('/posts/3?fields=price').send({ price: '1.500' }).expect(200, { price: '1.50' });
  });
});
