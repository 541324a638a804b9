import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'chai';
import { Redis } from 'ioredis';
import { messageSignature, signRequest } from '../../lib/index.js';
import { scratchDatabase } from '../support/databases.js';
import { tally } from '../support/listening.js';
import { startProgram } from '../support/program.js';
import { serviceUrl } from '../support/services.js';
import { tcpProxy } from '../support/tcp-proxy.js';

const SCHEMA = `
  create table boxes (id serial primary key, name text not null);
  create table items (id serial primary key, box_id integer not null references boxes, name text not null);
  insert into boxes (name) values ('first');`;

describe('two processes on one PostgreSQL and one Redis', function () {
  this.timeout(90_000);
  const prefix = `test:${randomUUID()}:`;
  let database,
    redis,
    proxies,
    servers = [];

  const send = (turn, path, { body, headers, ...init } = {}) =>
    fetch(servers[turn % 2].url + path, {
      ...init,
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', ...headers },
    });
  const rows = async (path) => (await send(0, path)).json();
  const statuses = async (path) => [(await send(0, path)).status, (await send(1, path)).status];
  async function untilServed(path) {
    for (let tries = 0; tries < 200 && String(await statuses(path)) !== '200,200'; tries++) await setTimeout(50);
    expect(await statuses(path)).to.eql([200, 200]);
  }

  before(async () => {
    database = await scratchDatabase('postgres', SCHEMA);
    redis = new Redis(serviceUrl('REDIS_URL'));
    proxies = { database: await tcpProxy(database.url), redis: await tcpProxy(serviceUrl('REDIS_URL')) };
    proxies.redis.cut();
    const start = (kind) =>
      startProgram('test/production/server.ts', proxies.database.url, proxies.redis.url, prefix, kind);
    servers = await Promise.all(['node-redis', 'ioredis'].map(start));
  });
  after(async () => {
    await Promise.all(servers.map((server) => server.stop()));
    await Promise.all(Object.values(proxies).map((proxy) => proxy.close()));
    for (const key of await redis.keys(`${prefix}*`)) await redis.del(key);
    redis.disconnect();
    await database.drop();
  });

  it('recover from Redis being down at start-up', async () => {
    expect(await statuses('/ready')).to.eql([503, 503]);
    proxies.redis.restore();
    await untilServed('/ready');
  });

  it('let one of 50 updates with one If-Match win', async () => {
    const headers = { 'if-match': (await send(0, '/boxes/1')).headers.get('etag') };
    expect(await tally(50, (n) => send(n, '/boxes/1', { method: 'PATCH', headers, body: { name: `n${n}` } }))).to.eql({
      200: 1,
      412: 49,
    });
  });

  it('make one row of 50 POSTs with one key', async () => {
    const post = (n) =>
      send(n, '/boxes', { method: 'POST', headers: { 'idempotency-key': 'k' }, body: { name: 'once' } });
    const { 201: created, 409: busy = 0 } = await tally(50, post);
    expect(created + busy).to.equal(50);
    expect(await rows('/boxes?filter[name]=once')).to.eql([await (await post(1)).json()]);
  });

  it('admit 50 in total under a limit of 50', async () => {
    expect(await tally(200, (n) => send(n, '/limited'))).to.eql({ 200: 50, 429: 150 });
  });

  it('accept a nonce once', async () => {
    const { headers } = signRequest({
      scheme: messageSignature(),
      secret: 'secret',
      url: 'https://api.example/signed',
    });
    expect(await tally(20, (n) => send(n, '/signed', { headers }))).to.eql({ 200: 1, 401: 19 });
  });

  it('keep versioned keys that expire', async () => {
    const keys = await redis.keys(`${prefix}*`);
    expect(new Set(keys.map((key) => key.slice(prefix.length).split(':', 2).join(':')))).to.have.keys(
      'v1:rate',
      'v1:nonce',
      'v1:idempotency',
    );
    for (const key of keys) expect(await redis.pttl(key)).to.be.above(0);
  });

  for (const [service, path] of [
    ['database', '/boxes/1'],
    ['redis', '/ready'],
  ]) {
    for (const fault of ['cut', 'stall']) {
      it(`answer 503 on a ${fault} of the ${service} connections, and resume`, async () => {
        proxies[service][fault]();
        expect(await statuses(path)).to.eql([503, 503]);
        proxies[service].restore();
        await untilServed(path);
      });
    }
  }

  it('leave nothing half written when one is killed', async () => {
    const post = (name, last) =>
      send(1, '/boxes', { method: 'POST', body: { name, items: [{ name: 'a' }, { name: last }, { name: 'c' }] } });
    expect(await tally(10, () => post('whole', 'b'))).to.eql({ 201: 10 });
    expect(await post('half', 'fatal').catch(() => 'no answer')).to.equal('no answer');
    expect(await rows('/boxes?filter[name]=half')).to.eql([]);
    expect((await rows('/boxes?filter[name]=whole&expand=items')).map(({ items }) => items.length)).to.eql(
      Array(10).fill(3),
    );
  });
});
