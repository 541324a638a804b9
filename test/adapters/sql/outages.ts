import { expect } from 'chai';
import { sql } from 'kysely';
import { connect } from '../../../lib/adapters/sql/database.js';
import { tcpProxy } from '../../support/tcp-proxy.js';
import { appKysely, errorOf, failureOf, idsOf, scratchOpener, signal, where } from './support.js';

const TABLE = 'create table t (id integer primary key, n integer); insert into t (id) values (1), (2);';

/** What happens when a database server cannot be reached, or gives up a transaction. */
export function outages(engine) {
  const open = scratchOpener(engine);

  for (const through of ['URL', "the app's Kysely"]) {
    describe(`outages, by ${through}`, () => {
      let proxy, own, db, model;
      beforeEach(async () => {
        proxy = await tcpProxy((await open(TABLE)).scratch.url);
        own = through === 'URL' ? undefined : appKysely(engine, proxy.url);
        db = await connect(own ?? proxy.url, { timeoutMs: 1000 });
        model = db.model('t');
      });
      afterEach(async () => {
        await db.close();
        await own?.destroy();
        await proxy.close();
      });

      for (const outage of ['cut', 'stall']) {
        it(`is unavailable during a ${outage}, to more callers than it has connections, and resumes`, async () => {
          proxy[outage]();
          const calls = Array.from({ length: 8 }, () => [model.find(), db.transaction(() => model.count())]).flat();
          expect(await Promise.all(calls.map(failureOf))).to.deep.equal(calls.map(() => ['unavailable']));
          proxy.restore();
          expect(await Promise.all(calls.map(() => model.count()))).to.deep.equal(calls.map(() => 2));
        });

        it(`keeps nothing of a transaction that meets a ${outage}, even if its work goes on`, async () => {
          const transaction = db.transaction(async () => {
            await model.create({ id: 3 });
            proxy[outage]();
            await errorOf(model.create({ id: 4 }));
            proxy.restore();
            await errorOf(model.create({ id: 5 }));
          });
          expect(await failureOf(transaction)).to.deep.equal(['unavailable']);
          await model.create({ id: 3 });
          expect(await idsOf(model)).to.deep.equal([1, 2, 3]);
        });
      }

      it('survives the loss of a connection that is held but idle', async () => {
        const transaction = db.transaction(async () => {
          await model.create({ id: 3 });
          proxy.cut();
          await new Promise((resolve) => setTimeout(resolve, 50));
        });
        expect(await failureOf(transaction)).to.deep.equal(['unavailable']);
        proxy.restore();
        expect(await idsOf(model)).to.deep.equal([1, 2]);
      });

      if (through !== 'URL') return;

      it('says at start-up that it cannot reach the database, and can be closed meanwhile', async () => {
        for (const outage of ['stall', 'cut']) {
          proxy[outage]();
          const { message } = await errorOf(connect(proxy.url, { timeoutMs: 200 }));
          expect(message).to.match(/^openDatabase: cannot open the database: \w/);
          await db.close();
        }
      });
    });
  }

  describe('deadlocks', () => {
    it("makes one side unavailable, in the app's own SQL too, and lets the other finish", async () => {
      const db = await open(TABLE);
      const holds = { 1: signal(), 2: signal() };
      const cross = (first, second) =>
        db.transaction(async () => {
          await db.model('t').update({ id: first }, { n: first });
          holds[first].send();
          await holds[second];
          await sql`update t set n = ${first} where id = ${second}`.execute(db.kysely);
          return first;
        });
      const outcomes = await Promise.all([cross(1, 2), cross(2, 1)].map((side) => side.catch(({ kind }) => kind)));
      const winner = outcomes.find(Number.isInteger);
      expect(outcomes).to.have.members([winner, 'unavailable']);
      expect(await idsOf(db.model('t'), where('n', 'eq', winner))).to.deep.equal([1, 2]);
    });
  });
}
