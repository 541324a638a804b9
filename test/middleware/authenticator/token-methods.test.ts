import { expect } from 'chai';
import fc from 'fast-check';
import { memoryModel, restController } from '../../../lib/index.js';
import { authenticator, basicAuth, bearerAuth } from '../../../lib/index.js';
import { headerAuth, queryParamAuth } from '../../../lib/index.js';
import { guarded } from '../../support/guarded.js';

// These lookups admit everybody, so a 401 shows that they were not asked.
const findIdentity = (token) => ({ token });
const verify = (name, password) => ({ name, password });
const serve = (method) => guarded(authenticator({ methods: [method] })).api;
const send = (method, authorization) => serve(method).get('/').set('Authorization', authorization);
const basic = (text, charset = 'utf8') => `Basic ${Buffer.from(text, charset).toString('base64')}`;

describe('bearerAuth', () => {
  const method = bearerAuth({ findIdentity });

  it('reads the scheme in any case, and leaves the token as it is', async () => {
    await send(method, 'bEARER   mF_9.B5f-4.1JqM').expect(200, { identity: { token: 'mF_9.B5f-4.1JqM' } });
    await send(method, 'Bearer 7|a+b/c==').expect(200, { identity: { token: '7|a+b/c==' } });
  });

  it('names an error only to a client that tried the scheme', async () => {
    await send(method, 'Bearer').expect(401).expect('WWW-Authenticate', 'Bearer realm="api", error="invalid_token"');
    await send(method, 'BearerX y').expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
    await send(method, basic('a:b')).expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
  });

  it('quotes the realm', () =>
    send(bearerAuth({ findIdentity, realm: 'a "b" \\' }), 'x').expect(
      'WWW-Authenticate',
      String.raw`Bearer realm="a \"b\" \\"`,
    ));

  it('refuses bad options', () => {
    expect(() => bearerAuth({})).to.throw('option "findIdentity" must be a function');
    expect(() => bearerAuth({ findIdentity, realm: 'a\nb' })).to.throw('option "realm"');
  });
});

describe('basicAuth', () => {
  const byPassword = basicAuth({ verify });
  const byToken = basicAuth({ findIdentity });

  it("reads RFC 7617's examples", async () => {
    await send(byPassword, 'Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==').expect({ identity: verify('Aladdin', 'open sesame') });
    await send(byPassword, 'basic dGVzdDoxMjPCow==').expect({ identity: verify('test', '123£') });
  });

  it('reads Latin-1', () => send(byPassword, basic('Zoë:123£', 'latin1')).expect({ identity: verify('Zoë', '123£') }));

  it('reads back any name and password, and splits at the first colon', async () => {
    const text = fc.string({ unit: 'grapheme', minLength: 1 });
    const roundTrip = fc.asyncProperty(text, text, async (someName, password) => {
      const name = someName.replaceAll(':', '_');
      await send(byPassword, basic(`${name}:${password}:`)).expect({ identity: verify(name, `${password}:`) });
    });
    await fc.assert(roundTrip, { seed: 7617, numRuns: 30 });
  });

  it('takes the user name as the token', async () => {
    for (const text of ['abc:', 'abc:ignored', 'abc']) {
      await send(byToken, basic(text)).expect({ identity: { token: 'abc' } });
    }
    await send(byToken, basic(':abc')).expect(401);
  });

  it('refuses what is malformed', async () => {
    for (const header of ['Basic', 'Basic a:b', `${basic('a:b')} x`, basic('ann'), basic('a\0:b'), basic('a:b\n')]) {
      await send(byPassword, header).expect(401);
    }
  });

  it('wants exactly one lookup', () => {
    expect(() => basicAuth({})).to.throw('either "findIdentity"');
    expect(() => basicAuth({ findIdentity, verify })).to.throw('either "findIdentity"');
  });
});

describe('headerAuth', () => {
  it('reads the header that it is given', async () => {
    const api = serve(headerAuth({ findIdentity, header: 'X-Partner' }));
    await api
      .get('/')
      .set('x-partner', 'k')
      .expect({ identity: { token: 'k' } });
    await api.get('/').set('X-Partner', '').expect(401);
    await api.get('/').set('X-Api-Key', 'k').expect(401);
  });
});

describe('queryParamAuth', () => {
  it('reads the parameter that it is given', async () => {
    const api = serve(queryParamAuth({ findIdentity, param: 'key' }));
    await api.get('/?key=a%2Bb').expect({ identity: { token: 'a+b' } });
    await api.get('/?access-token=a').expect(401);
  });

  it('refuses anything but one piece of text', async () => {
    const api = serve(queryParamAuth({ findIdentity, param: 'key' }));
    for (const query of ['key=', 'key[]=a', 'key[$ne]=a', 'key=a&key=b', 'key=a%00']) {
      await api.get(`/?${query}`).expect(401);
    }
  });

  it('leaves the token in paging links, so that a client can follow them', async () => {
    const model = memoryModel({ fields: { text: 'string' }, rows: [{ text: 'a' }, { text: 'b' }] });
    const guard = authenticator({ methods: [queryParamAuth({ findIdentity })] });
    const { api } = guarded(restController(model, { authenticator: guard }));
    const { links } = await api.get('/?per-page=1&access-token=t').expect(200);
    await api.get(`/${new URL(links.next).search}`).expect(200, [{ id: 2, text: 'b' }]);
  });
});
