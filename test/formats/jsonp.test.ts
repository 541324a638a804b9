import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { authenticator, basicAuth, queryParamAuth, sessionAuth } from '../../lib/index.js';
import { blogIn } from '../support/formats.js';

describe('JSONP', () => {
  it('calls the function that the request names', async () => {
    const { api } = await blogIn(['json', 'jsonp']);
    const title = '</script>\u2028';
    await api.patch('/posts/1').send({ title });
    const { text } = await api
      .get('/posts/1?callback=app.show[0]')
      .expect('Content-Type', 'text/javascript; charset=utf-8')
      .expect('X-Content-Type-Options', 'nosniff');
    expect(runInNewContext(text, { app: { show: [(post) => post.title] } })).to.equal(title);
    expect(text).to.match(/^\/\*\*\/[ -;=-~]+$/);
  });

  it('refuses any other callback in JSON, without repeating it', async () => {
    const { api } = await blogIn(['jsonp', 'json']);
    for (const query of [
      'callback=alert(1)//',
      'callback=',
      'callback[]=alert',
      `callback=${'alert'.repeat(26)}`,
      'callback=alert%0A',
      'x=1',
    ]) {
      const res = await api
        .get(`/posts?${query}`)
        .expect(400)
        .expect('Content-Type', /^application\/json/);
      expect(res.text).to.include('callback').and.not.include('alert');
    }
    await api.get('/posts?callback=%').expect(400);
    await api.delete('/posts/4?callback=done').expect(406);
  });

  it('is refused to credentials that a browser sends by itself', async () => {
    const findIdentity = () => ({ id: 1 });
    const methods = [queryParamAuth({ findIdentity }), basicAuth({ findIdentity }), sessionAuth({ findIdentity })];
    const { api } = await blogIn(['json', 'jsonp'], { api: { authenticator: authenticator({ methods }) } });
    await api.get('/posts/1?callback=f&access-token=a').expect(200);
    expect((await api.get('/posts/1?callback=f').expect(403)).text).not.to.include('Alpha');
    await api.get('/posts/1?callback=f').auth('a', '').expect(403);
    await (await blogIn(['json', 'jsonp'])).api.get('/posts/1?callback=f').set('X-User', '1').expect(403);
  });
});
