import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { ApiError, contentNegotiator, problemFormat, responseEnvelope } from '../../lib/index.js';
import { blogIn } from '../support/formats.js';

const PROBLEM = 'application/problem+json';

describe('problem details', () => {
  it('are for the errors of a client that names them, while successes keep their format', async () => {
    const { api } = await blogIn(['json', 'xml', 'problem']);
    const problem = { type: 'about:blank', title: 'Not Found', status: 404, detail: 'The record was not found.' };
    for (const [accept, success] of [
      [PROBLEM, 'application/json'],
      [`${PROBLEM}, application/xml`, 'application/xml'],
    ]) {
      expect((await api.get('/posts/1').accept(accept).expect(200)).type).to.equal(success);
      expect((await api.get('/posts/9').accept(accept).expect(404, problem)).type).to.equal(PROBLEM);
    }
    await api.get('/posts/9?_format=problem').expect(404, problem);
    for (const accept of ['*/*', `application/json, ${PROBLEM};q=0`]) {
      expect((await api.get('/posts/9').accept(accept)).body.name).to.equal('Not Found');
    }
  });

  it('locate each fault', async () => {
    const { api } = await blogIn(['json', problemFormat({ always: true })]);
    expect((await api.post('/users').send({ name: 'a', posts: [{}], 'a/b #': 1 })).body.errors).to.have.deep.members([
      { field: 'a/b #', detail: 'Unknown field "a/b #".', pointer: '#/a~1b%20%23' },
      { field: 'posts.0.title', detail: 'title is required.', pointer: '#/posts/0/title' },
    ]);
    expect((await api.get('/users?filter[x]=1')).body.errors[0]).to.include({ parameter: 'filter' });
  });

  it("carry the app's type and code, outside any envelope", async () => {
    const checkAccess = () => Promise.reject(new ApiError(409, 'Sold out.', { code: 2001 }));
    const format = problemFormat({ always: true, type: ({ code }) => `https://example.com/errors/${code}` });
    const { api } = await blogIn(['json', format], {
      posts: { checkAccess },
      api: { responseEnvelope: responseEnvelope('code-msg', { always200: true }) },
    });
    await api
      .get('/posts')
      .expect(409, {
        type: 'https://example.com/errors/2001',
        title: 'Conflict',
        status: 409,
        detail: 'Sold out.',
        code: 2001,
      });
  });

  it("apply to an existing handler's errors", async () => {
    const app = express().use(contentNegotiator({ formats: ['json', 'problem'] }), (_req, res) =>
      res.status(410).json({ message: 'Gone for good.' }),
    );
    expect((await request(app).get('/').accept(PROBLEM).expect(410)).body.detail).to.equal('Gone for good.');
  });

  it('cannot be the only format', () => {
    expect(() => contentNegotiator({ formats: ['problem'] })).to.throw('at least one format that writes successes');
  });
});
