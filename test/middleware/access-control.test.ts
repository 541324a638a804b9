import { expect } from 'chai';
import request from 'supertest';
import { memoryModel, restController } from '../../lib/index.js';
import { accessControl } from '../../lib/middleware/access-control/index.js';
import { authenticator, bearerAuth } from '../../lib/index.js';
import { onEachExpress } from '../support/express.js';
import { guarded } from '../support/guarded.js';

const signIn = authenticator({ methods: [bearerAuth({ findIdentity: (token) => JSON.parse(token) })], optional: true });
const as = (identity = {}) => ({ Authorization: `Bearer ${JSON.stringify({ id: 1, ...identity })}` });
const ALLOW = { allow: true };

onEachExpress('accessControl', (express) => {
  const serve = (rules, options) => guarded([signIn, accessControl({ rules, ...options })], express);

  it('denies when no rule matches: a guest with 401 and the challenges, anyone else with 403', async () => {
    const { api, reached } = serve([]);
    await api.get('/').expect(401).expect('WWW-Authenticate', 'Bearer realm="api"');
    await api.get('/').set(as()).expect(403, { message: 'You are not allowed to perform this action.' });
    expect(reached).to.eql([]);
  });

  it('works without an authenticator', async () => {
    const { api } = guarded(accessControl({ rules: [{ allow: true, verbs: ['GET'] }] }), express);
    await api.get('/').expect(200);
    await api.post('/').expect(401).expect('WWW-Authenticate', 'Custom realm="api"');
  });

  it('lets the first rule whose conditions all hold decide', async () => {
    const { api } = serve([{ allow: false, verbs: ['post'], roles: ['trial'], message: 'Upgrade first.' }, ALLOW]);
    const trial = as({ role: 'trial' });
    await api.post('/').set(trial).expect(403, { message: 'Upgrade first.' });
    await api.get('/').set(trial).expect(200);
    await api.post('/').set(as()).expect(200);
  });

  it('takes HEAD for GET, to allow and to deny', async () => {
    const allowing = serve([{ allow: true, verbs: ['GET'] }]);
    const denying = serve([{ allow: false, verbs: ['GET'] }, ALLOW]);
    await allowing.api.head('/').expect(200);
    await denying.api.head('/').expect(401);
  });

  describe('roles', () => {
    const statusOf = async (roles, identity, options) => {
      const { api } = serve([{ allow: true, roles }], options);
      return (await api.get('/').set(identity ? as(identity) : {})).status;
    };

    for (const [roles, identity, status] of [
      [['@'], {}, 200],
      [['@'], undefined, 401],
      [['?'], undefined, 200],
      [['?'], {}, 403],
      [['?', 'admin'], { role: '?' }, 403],
      [['admin'], undefined, 401],
      [['admin'], { role: 'admin' }, 200],
      [['admin', 'editor'], { role: null, roles: ['user', 'editor'] }, 200],
      [['admin'], { roles: 'not-admin' }, 403],
      [['10'], { role: 10 }, 200],
      [['admin'], { roles: [{ name: 'admin' }] }, 500],
      [['@'], { roles: [{ name: 'admin' }] }, 200],
    ]) {
      it(`${roles} answers ${JSON.stringify(identity) ?? 'a guest'} with ${status}`, async () => {
        expect(await statusOf(roles, identity)).to.equal(status);
      });
    }

    it('asks rolesOf instead, once, and never about a guest', async () => {
      const asked = [];
      const rolesOf = async ({ identity }) => asked.push(identity.id) && identity.groups;
      const rules = ['owner', 'admin'].map((role) => ({ allow: true, roles: [role] }));
      const { api } = serve(rules, { rolesOf });
      const [member, claimant] = [as({ id: 1, groups: ['admin'] }), as({ id: 2, role: 'admin' })];
      await api.get('/').set(member).expect(200);
      await api.get('/').set(claimant).expect(403);
      await api.get('/').expect(401);
      expect(asked).to.eql([1, 2]);
    });
  });

  describe('ips', () => {
    const from = (address, rules) => serve(rules).api.get('/').set('X-Forwarded-For', address);

    for (const [range, inside, outside] of [
      ['192.0.2.7', '192.0.2.7', '192.0.2.70'],
      ['192.0.2.0/25', '192.0.2.127', '192.0.2.128'],
      ['192.0.2.0/24', '::ffff:192.0.2.1', '::ffff:198.51.100.1'],
      ['192.0.2.0/24', '::ffff:c000:201', '::c000:201'],
      ['::ffff:192.0.2.1', '192.0.2.1', '192.0.2.2'],
      ['2001:db8::/48', '2001:DB8:0:1::1', '2001:db8:1::1'],
      ['fe80::/10', 'fe80::1%eth0', '192.0.2.1'],
    ]) {
      it(`${range} holds ${inside} and not ${outside}`, async () => {
        await from(inside, [{ allow: true, ips: [range] }]).expect(200);
        await from(outside, [{ allow: true, ips: [range] }]).expect(401);
      });
    }

    it('counts an unreadable address against the caller', async () => {
      await from('unknown', [{ allow: true, ips: ['0.0.0.0/0'] }]).expect(401);
      await from('unknown', [{ allow: false, ips: ['192.0.2.1'] }, ALLOW]).expect(401);
    });

    it('believes X-Forwarded-For only under trust proxy', async () => {
      const { app, api } = serve([{ allow: true, ips: ['192.0.2.1'] }]);
      app.set('trust proxy', false);
      await api.get('/').set('X-Forwarded-For', '192.0.2.1').expect(401);
    });
  });

  describe('when', () => {
    it('is awaited, and asked only if all else matches', async () => {
      const { api } = serve([
        { allow: true, roles: ['@'], when: async ({ req, identity }) => req.url === `/${identity.id}` },
      ]);
      await api.get('/1').set(as()).expect(200);
      await api.get('/2').set(as()).expect(403);
      await api.get('/1').expect(401);
    });

    it('fails the request by throwing anything', async () => {
      for (const thrown of [new Error('down'), undefined, 'route']) {
        const { api, reached } = serve([{ allow: false, when: () => Promise.reject(thrown) }, ALLOW]);
        await api.get('/').expect(500);
        expect(reached).to.eql([]);
      }
    });
  });

  describe('actions', () => {
    function notes(options) {
      const model = memoryModel({ fields: { text: 'string' }, rows: [{ text: 'a' }] });
      const guards = { authenticator: signIn, accessControl: accessControl(options) };
      return request(express().use(restController(model, guards)));
    }

    it("match a controller's action", async () => {
      const api = notes({ rules: [{ allow: true, actions: ['view'] }], except: ['index'] });
      await api.delete('/1').set(as()).expect(403);
      await api.get('/1').expect(200);
      await api.get('/').expect(200);
    });

    it('outside a controller, match to deny and never to allow', async () => {
      const allowing = serve([{ allow: true, actions: ['index'] }], { except: ['index'] });
      const denying = serve([{ allow: false, actions: ['delete'] }, ALLOW]);
      await allowing.api.get('/').expect(401);
      await denying.api.get('/').expect(401);
    });

    it('must be spelled right', () => {
      expect(() => notes({ rules: [{ allow: false, actions: ['delet'] }] })).to.throw('Did you mean "delete"?');
    });
  });
});

describe('accessControl at start-up', () => {
  for (const [rule, message] of [
    [{ roles: ['@'] }, 'rules[0]: option "allow" must be true or false'],
    [{ allow: true, role: ['@'] }, 'Did you mean "roles"?'],
    [{ allow: true, roles: [] }, '"roles" is empty'],
    [{ allow: true, ips: undefined }, '"ips" is undefined'],
    [{ allow: true, ips: ['192.0.2.*'] }, 'a CIDR range'],
    [{ allow: true, ips: ['192.0.2.0/33'] }, 'a CIDR range'],
    [{ allow: true, ips: ['192.0.2.0/'] }, 'a CIDR range'],
    [{ allow: true, verbs: ['FETCH'] }, 'an HTTP verb'],
    [{ allow: true, message: 'No.' }, 'for a rule that denies'],
  ]) {
    it(`refuses ${JSON.stringify(rule)}`, () => {
      expect(() => accessControl({ rules: [rule] })).to.throw(TypeError, message);
    });
  }
});
