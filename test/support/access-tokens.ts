import FakeTimers from '@sinonjs/fake-timers';
import { expect } from 'chai';
import { accessTokens } from '../../lib/index.js';
import { openDatabase } from '../../lib/sql.js';
import { scratchDatabase } from './databases.js';

/** What must hold on any model. `expiry` is how it stores noon UTC of 2 March 2024, and `user` how it stores 7. */
export function keepsTokens(emptyModel, { user, expiry }) {
  let clock, model, tokens;
  beforeEach(async () => {
    model = await emptyModel();
    tokens = accessTokens({ model });
    clock = FakeTimers.install({ now: Date.parse('2024-03-01T12:00:00Z'), toFake: ['Date'] });
  });
  afterEach(() => clock?.uninstall());

  it('issues a token that lasts one day, and stores only its hash', async () => {
    const { token, expiresAt } = await tokens.issue(7);
    expect(token).to.match(/^[\w-]{43}$/);
    expect(expiresAt).to.eql(new Date('2024-03-02T12:00:00Z'));
    const [row] = await model.find();
    expect(row).to.include({ user_id: user, expires_at: expiry });
    expect(JSON.stringify(row)).not.to.include(token);
    expect(await tokens.verify(row.token_hash)).to.equal(undefined);
    clock.tick(86_399_999);
    expect(await tokens.verify(token)).to.eql({ userId: user, expiresAt });
    clock.tick(1);
    expect(await tokens.verify(token)).to.equal(undefined);
  });

  it('opens a row in the first stored format', async () => {
    const token_hash = 'v1:ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';
    await model.create({ token_hash, user_id: user, expires_at: expiry });
    expect(await tokens.verify('abc')).to.eql({ userId: user, expiresAt: new Date('2024-03-02T12:00:00Z') });
    expect(await tokens.verify('ABC')).to.equal(undefined);
  });

  it("revokes one token, or all of a user's", async () => {
    const issued = await Promise.all([7, 7, '7', 8].map((id) => tokens.issue(id)));
    const valid = () => Promise.all(issued.map(async ({ token }) => !!(await tokens.verify(token))));
    expect(await tokens.revoke(issued[0].token)).to.equal(true);
    expect(await tokens.revoke(issued[0].token)).to.equal(false);
    expect(await valid()).to.eql([false, true, true, true]);
    expect(await tokens.revokeAll(7)).to.equal(2);
    expect(await valid()).to.eql([false, false, false, true]);
  });

  it('clears expired tokens and no others', async () => {
    await tokens.issue(7, { ttlMs: 60_000 });
    const { token } = await tokens.issue(7, { ttlMs: 61_000 });
    clock.tick(60_999);
    expect(await tokens.clearExpired()).to.equal(1);
    expect(await tokens.verify(token)).to.include({ userId: user });
  });
}

/** Runs `keepsTokens` on a table with each of the column types given. */
export function keepsTokensIn(engine, tables) {
  for (const [userType, expiryType, stored] of tables) {
    describe(`accessTokens on ${engine}, with a ${userType} user and a ${expiryType} expiry`, () => {
      let scratch, db;
      before(async () => {
        const columns = `token_hash varchar(100) primary key, user_id ${userType} not null, expires_at ${expiryType} not null`;
        scratch = await scratchDatabase(engine, `create table tokens (${columns})`);
        db = await openDatabase(scratch.url);
      });
      after(async () => {
        await db?.close();
        await scratch?.drop();
      });
      keepsTokens(() => scratch.run('delete from tokens').then(() => db.model('tokens')), stored);
    });
  }
}
