import { expect } from 'chai';
import session from 'express-session';
import request from 'supertest';
import { authenticator, bearerAuth, sessionAuth } from '../../../lib/index.js';
import { onEachExpress } from '../../support/express.js';
import { guarded } from '../../support/guarded.js';

const ann = { id: 1 };

onEachExpress('sessionAuth', (express) => {
  function site(...methods) {
    const logIn = express.Router().get('/login', (req, res) => res.json((req.session.user = ann)));
    const sessions = session({ secret: 'test', resave: false, saveUninitialized: false });
    return guarded([sessions, logIn, authenticator({ methods })], express);
  }

  async function signedIn(options) {
    const { app, reached } = site(sessionAuth(options));
    const browser = request.agent(app).set('Host', 'shop.example');
    await browser.get('/login');
    return { browser, reached };
  }

  it("adopts express-session's user", async () => {
    const { browser } = await signedIn();
    await browser.get('/').expect(200, { identity: ann }).expect('Cache-Control', 'private');
  });

  it('adopts req.user, which passport sets', async () => {
    const passport = (req, _res, next) => Object.assign(req, { user: ann }) && next();
    const { api } = guarded([passport, authenticator({ methods: [sessionAuth()] })], express);
    await api.get('/').expect(200, { identity: ann });
  });

  it('adopts a remembered user through findIdentity', async () => {
    const { api } = site(sessionAuth({ findIdentity: async ({ req }) => req.get('Cookie') === 'remember=r' && ann }));
    await api.get('/').set('Cookie', 'remember=r').expect(200, { identity: ann });
    await api.get('/').set('Cookie', 'remember=x').expect(401).expect('WWW-Authenticate', 'Session realm="api"');
    await api.post('/').set({ Cookie: 'remember=r', 'Sec-Fetch-Site': 'cross-site' }).expect(403);
  });

  it('leaves a caller without a session to the next method, from any site', async () => {
    const { api } = site(sessionAuth(), bearerAuth({ findIdentity: () => ann }));
    await api.post('/').set({ Authorization: 'Bearer t', 'Sec-Fetch-Site': 'cross-site' }).expect(200);
  });

  it('refuses writes from other origins, but not reads', async () => {
    const { browser, reached } = await signedIn();
    for (const headers of [
      { 'Sec-Fetch-Site': 'cross-site' },
      { 'Sec-Fetch-Site': 'same-site', Origin: 'http://blog.shop.example' },
      { Origin: 'http://other.example' },
      { Origin: 'http://shop.example:8080' },
      { Origin: 'http://shop.example', 'X-Forwarded-Proto': 'https' },
      { Origin: 'null' },
    ]) {
      for (const verb of ['post', 'put', 'patch', 'delete']) await browser[verb]('/').set(headers).expect(403);
    }
    expect(reached).to.eql([]);
    await browser.get('/').set('Sec-Fetch-Site', 'cross-site').expect(200);
  });

  it('allows writes from its own pages, and from clients that are not browsers', async () => {
    const { browser } = await signedIn();
    for (const headers of [
      {},
      { 'Sec-Fetch-Site': 'same-origin', Origin: 'null' },
      { 'Sec-Fetch-Site': 'none' },
      { Origin: 'http://shop.example' },
      { Origin: 'https://shop.example' },
      { Origin: 'https://public.example', 'X-Forwarded-Host': 'public.example:443' },
    ]) {
      await browser.post('/').set(headers).expect(200);
    }
  });

  it('allows writes from trustedOrigins', async () => {
    const { browser } = await signedIn({ trustedOrigins: ['https://App.example:443/'] });
    const post = (Origin) => browser.post('/').set({ Origin, 'Sec-Fetch-Site': 'cross-site' });
    await post('https://app.example').expect(200);
    await post('http://app.example').expect(403);
    await post('https://app.example.other.example').expect(403);
  });

  it('refuses a trusted origin that is none', () => {
    for (const origin of ['app.example', 'https://app.example/path', 'https://*.example', 'null']) {
      expect(() => sessionAuth({ trustedOrigins: [origin] })).to.throw('option "trustedOrigins"');
    }
  });
});
