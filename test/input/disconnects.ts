import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { scratchDatabase } from '../support/databases.js';
import { startServer } from './client.js';
import { shopTables } from './shop.js';

const type = 'application/json';
/** More than the ten listeners at which Node warns of a leak. */
const CROWD = 12;

/**
 * `connect(url)` opens another connection to the database: `lock()` keeps everybody out of the table of items, and
 * fails at once if a transaction is still open there.
 */
export function disconnectSuite(engine, connect) {
  describe(`a client that disconnects, on ${engine}`, () => {
    let database, server, other;
    before(async () => {
      database = await scratchDatabase(engine, shopTables(engine));
      server = await startServer(database.url);
      other = await connect(database.url);
    });
    after(async () => {
      await Promise.all([server?.stop(), other?.close()]);
      await database?.drop();
    });

    /** Starts a request. With `sent`, only that many bytes of its body go out. */
    function start(path, { body, headers, sent } = {}) {
      const described = body && { 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) };
      const options = { method: body ? 'POST' : 'GET', agent: false, headers: { ...described, ...headers } };
      const req = request(server.origin + path, options).on('error', () => {});
      if (sent === undefined) req.end(body);
      else req.write(body.slice(0, sent));
      return req;
    }
    const crowd = (path, options) => Array.from({ length: CROWD }, () => start(path, options));

    async function hangUp(requests, moment) {
      await server.ask('until', moment);
      for (const req of requests) req.destroy();
      await server.ask('until', { closed: requests.length });
    }

    async function expectNothingLeft() {
      expect(await server.ask('leftovers')).to.deep.equal({ retained: 0, connections: 0, listeners: 0, noise: [] });
      await other.lock();
      await other.unlock();
    }

    async function stored(name) {
      const { status, body } = await server.send(`/items?filter[name]=${name}`);
      expect(status).to.equal(200);
      return body.length;
    }
    beforeEach(() => server.ask('leftovers'));

    it('during the upload: nothing is written, even if what came is a whole form', async () => {
      const form = { body: 'name=cut&amount=12', sent: 8 };
      const headers = { 'Content-Type': 'application/x-www-form-urlencoded' };
      const requests = [
        ...crowd('/items', { ...form, headers }),
        start('/items', { body: gzipSync('{"name":"cut"}'), sent: 20, headers: { 'Content-Encoding': 'gzip' } }),
        start('/signed/items', { ...form, headers }),
      ];
      await hangUp(requests, { arrived: requests.length });
      await expectNothingLeft();
      expect(await stored('cut')).to.equal(0);
    });

    it('before the controller is reached', async () => {
      const options = { body: '{"name":"early"}', headers: { 'X-Pause': 'entry' } };
      await hangUp([start('/items', options), start('/items', { ...options, sent: 5 })], { paused: 2 });
      await server.ask('resume');
      await expectNothingLeft();
    });

    it('while the action waits for a lock, or for the connection', async () => {
      await other.lock();
      const requests = [start('/items', { body: '{"name":"locked"}' }), ...crowd('/items')];
      await hangUp(requests, { arrived: requests.length, queries: 1 });
      await other.unlock();
      await expectNothingLeft();
      expect(await stored('locked')).to.equal(1);
    });

    for (const hook of ['beforeCreate', 'afterCreate']) {
      it(`while ${hook} waits inside the transaction: the write is completed`, async () => {
        const body = JSON.stringify({ name: hook });
        await hangUp([start('/items', { body, headers: { 'X-Pause': hook } })], { paused: 1 });
        await server.ask('resume');
        await expectNothingLeft();
        expect(await stored(hook)).to.equal(1);
      });
    }

    it('inside a transaction that then fails: the write is undone', async () => {
      const body = '{"name":"undone","parts":[{"name":"refused"}]}';
      await hangUp([start('/items', { body, headers: { 'X-Pause': 'afterCreate' } })], { paused: 1 });
      await server.ask('resume');
      await expectNothingLeft();
      expect(await stored('undone')).to.equal(0);
    });

    it('while it holds an idempotency key: its retry gets the answer that it missed', async () => {
      const [body, headers] = ['{"name":"once"}', { 'Idempotency-Key': 'held' }];
      await hangUp([start('/items', { body, headers: { ...headers, 'X-Pause': 'afterCreate' } })], { paused: 1 });
      expect(await server.send('/items', { body, type, headers })).to.include({ status: 409 });
      await server.ask('resume');
      await expectNothingLeft();
      const retry = await server.send('/items', { body, type, headers });
      expect([retry.status, retry.body.name, retry.headers['idempotent-replayed']]).to.eql([201, 'once', 'true']);
      expect(await stored('once')).to.equal(1);
    });

    it('during an upload with an idempotency key: its retry runs', async () => {
      const [body, headers] = ['{"name":"retried"}', { 'Idempotency-Key': 'cut' }];
      await hangUp([start('/items', { body, headers, sent: 5 })], { arrived: 1 });
      await expectNothingLeft();
      expect(await server.send('/items', { body, type, headers })).to.include({ status: 201 });
    });

    it("while it holds the throttle's only turn, or waits for it", async () => {
      const headers = { Authorization: 'Bearer right' };
      const holder = start('/private/items', { headers: { ...headers, 'X-Pause': 'findIdentity' } });
      await server.ask('until', { paused: 1 });
      await hangUp([holder, ...crowd('/private/items', { headers })], { arrived: CROWD + 1 });
      await server.ask('resume');
      await expectNothingLeft();
      expect(await server.send('/private/items', { headers })).to.include({ status: 200 });
    });

    it('is seen to be retained for as long as its hook waits', async () => {
      await hangUp([start('/items', { body: '{}', headers: { 'X-Pause': 'afterCreate' } })], { paused: 1 });
      expect(await server.ask('retained')).to.equal(2);
      expect(await other.lock().catch(() => 'refused')).to.equal('refused');
      await other.unlock();
      await server.ask('resume');
      await expectNothingLeft();
    });
  });
}
