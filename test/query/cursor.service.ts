import { expect } from 'chai';
import express from 'express';
import fc from 'fast-check';
import { CompiledQuery } from 'kysely';
import request from 'supertest';
import { restController } from '../../lib/index.js';
import { openDatabase } from '../../lib/sql.js';
import { scratchDatabase } from '../support/databases.js';

const some = (...values) => fc.constantFrom(null, ...values);
const row = fc.record({ a: some(1, 2, 3), b: some('x', 'y'), price: some('1.50', '10.00', '9.99') });

for (const engine of ['sqlite', 'postgres', 'mysql']) {
  describe(`cursor paging on ${engine}`, () => {
    let scratch, db, api;
    const statements = [];
    const page = (sort, cursor, size) => api.get('/').query({ sort, cursor, 'per-page': size }).expect(200);

    before(async () => {
      const schema = `create table t (id integer primary key, a integer, b varchar(5), price decimal(6,2));
        create index by_a on t (a, id);`;
      scratch = await scratchDatabase(engine, schema);
      db = await openDatabase(scratch.url, { onQuery: (statement) => statements.push(statement) });
      api = request(express().use(restController(db.model('t'))));
      for (const [id, values] of fc.sample(row, { seed: 1, numRuns: 40 }).entries())
        await db.model('t').create({ id: id + 1, ...values });
    });
    after(async () => {
      await db.close();
      await scratch.drop();
    });

    for (const sort of ['a', '-a', 'a,-b', '-price,b,-a']) {
      it(`gives each row once in the order "${sort}", while others are inserted`, async () => {
        const expected = (await api.get('/').query({ sort, 'per-page': 50 })).body;
        const arrivals = fc.sample(row, { seed: 2, numRuns: 50 });
        const seen = [];
        for (let cursor = ''; cursor !== undefined;) {
          const { body, headers } = await page(sort, cursor, 3);
          seen.push(...body);
          cursor = headers['x-pagination-next-cursor'];
          await db.model('t').create({ id: 100 + arrivals.length, ...arrivals.pop() });
        }
        await db.model('t').delete({ op: 'gte', field: 'id', value: 100 });
        expect(seen.filter(({ id }) => id < 100)).to.eql(expected);
      });
    }

    it('reads ranges of the index', async () => {
      const values = Array.from({ length: 20_000 }, (_, n) => `(${1000 + n}, ${n % 500})`);
      await scratch.run(
        `insert into t (id, a) values ${values.join()}; analyze ${engine === 'mysql' ? 'table ' : ''}t;`,
      );
      const { headers } = await page('-a', '', 50);
      statements.length = 0;
      await page('-a', headers['x-pagination-next-cursor'], 50);
      const ranges = statements.splice(0);
      expect(ranges.length).to.be.above(1);
      const explain = engine === 'sqlite' ? 'explain query plan' : 'explain';
      const plans = [];
      for (const { sql, parameters } of ranges)
        plans.push(
          JSON.stringify((await db.kysely.executeQuery(CompiledQuery.raw(`${explain} ${sql}`, [...parameters]))).rows),
        );
      for (const plan of plans) expect(plan).to.contain('by_a');
      // The first range is the few rows that tie with the cursor. The last is the rest of the table.
      expect(plans.at(-1)).not.to.match(/temp b-tree|filesort|Sort Key/i);
    });
  });
}
