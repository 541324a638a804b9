import { once } from 'node:events';
import { setImmediate as aMoment } from 'node:timers/promises';
import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import request from 'supertest';
import { ApiError } from '../../../lib/core/errors.js';
import { authenticator, bearerAuth } from '../../../lib/index.js';
import { memoryAllowances } from '../../../lib/stores/allowances.js';
import { guarded } from '../../support/guarded.js';

const RATE = { limit: 3, windowMs: 60_000 };
const FAULTS = { expired: new ApiError(401, 'Expired.'), outage: new Error('down') };

/** Answers late, as a store across a network does. */
function remoteStore() {
  const store = memoryAllowances();
  return {
    async take(...args) {
      const used = store.take(...args);
      await aMoment();
      return used;
    },
  };
}

describe('authenticator with throttle', () => {
  let clock;
  const servers = [];
  beforeEach(() => (clock = FakeTimers.install({ toFake: ['Date'] })));
  afterEach(() => {
    clock.uninstall();
    for (const server of servers.splice(0)) server.close();
  });

  /** No lookup ends before `together` requests have arrived, or before `held` resolves. */
  async function serve({ together = 1, held, store, ...options } = {}) {
    const lookups = [];
    let arrived = 0;
    let open;
    const allArrived = new Promise((resolve) => (open = resolve));
    function count(_req, _res, next) {
      if (++arrived === together) open();
      next();
    }
    async function findIdentity(token) {
      lookups.push(token);
      await Promise.all([allArrived, held]);
      if (FAULTS[token]) throw FAULTS[token];
      return token === 'good' && { id: 1 };
    }
    const guard = authenticator({ methods: [bearerAuth({ findIdentity })], throttle: { ...RATE, store }, ...options });
    const { app, reached } = guarded([count, guard]);
    const server = app.listen(0, '127.0.0.1');
    servers.push(server);
    await once(server, 'listening');
    function call(token, address = '192.0.2.1') {
      const guest = request(server).get('/').set('X-Forwarded-For', address);
      return token ? guest.auth(token, { type: 'bearer' }) : guest;
    }
    async function burst(token, times, address) {
      const answers = await Promise.all(Array.from({ length: times }, () => call(token, address)));
      return answers.reduce((counts, { status }) => ({ ...counts, [status]: (counts[status] ?? 0) + 1 }), {});
    }
    return { call, burst, lookups, reached, allArrived };
  }

  it('refuses even the right token, without a lookup, until a failure has been forgiven', async () => {
    const { call, burst, lookups, reached } = await serve();
    expect(await burst('wrong', 3)).to.eql({ 401: 3 });
    await call('good').expect(429).expect('Retry-After', '20');
    clock.tick(19_000);
    await call('wrong').expect(429).expect('Retry-After', '1');
    expect([lookups.length, reached.length]).to.eql([3, 0]);
    clock.tick(1000);
    await call('good').expect(200);
    expect(await burst('wrong', 2)).to.eql({ 401: 1, 429: 1 });
  });

  it('counts per address, and an IPv6 subnet as one', async () => {
    const { call, burst } = await serve();
    await burst('wrong', 3, '2001:db8::1');
    await call('good', '2001:db8::2').expect(429);
    await call('good').expect(200);
  });

  it('charges neither guests nor outages, but a 4xx that the lookup throws', async () => {
    const { burst } = await serve();
    expect(await burst(undefined, 5)).to.eql({ 401: 5 });
    expect(await burst('outage', 5)).to.eql({ 500: 5 });
    expect(await burst('expired', 5)).to.eql({ 401: 3, 429: 2 });
  });

  it('counts guesses where guests are welcome, and still admits guests', async () => {
    const { call, burst } = await serve({ optional: true });
    expect(await burst('wrong', 5)).to.eql({ 200: 3, 429: 2 });
    await call().expect(200);
  });

  for (const [kind, storeOf] of Object.entries({ memory: memoryAllowances, remote: remoteStore })) {
    it(`looks up 3 of 60 simultaneous guesses (${kind} store)`, async () => {
      const { burst, lookups } = await serve({ together: 60, store: storeOf() });
      expect(await burst('wrong', 60)).to.eql({ 401: 3, 429: 57 });
      expect(lookups).to.have.length(3);
    });

    it(`admits 60 simultaneous callers at no charge (${kind} store)`, async () => {
      const { burst } = await serve({ together: 60, store: storeOf() });
      expect(await burst('good', 60)).to.eql({ 200: 60 });
      expect(await burst('wrong', 4)).to.eql({ 401: 3, 429: 1 });
    });
  }

  it('hides a right guess if another process used up the allowance meanwhile', async () => {
    const store = memoryAllowances();
    let release;
    const slow = await serve({ store, held: new Promise((resolve) => (release = resolve)) });
    const answer = slow.burst('good', 1);
    await slow.allArrived;
    await (await serve({ store })).burst('wrong', 3);
    release();
    expect(await answer).to.eql({ 429: 1 });
    expect(slow.lookups).to.eql(['good']);
  });

  it('answers 503 without a lookup while the store fails', async () => {
    const { burst, lookups } = await serve({ store: { take: () => Promise.reject(new Error('down')) } });
    expect(await burst('good', 5)).to.eql({ 503: 5 });
    expect(lookups).to.eql([]);
  });

  it('refuses bad options', () => {
    const methods = [bearerAuth({ findIdentity: () => null })];
    expect(() => authenticator({ methods, throttle: { limit: 3 } })).to.throw('throttle: option "windowMs"');
    expect(() => authenticator({ methods, throttle: { ...RATE, store: {} } })).to.throw('option "store"');
  });
});
