import { expect } from 'chai';
import pg from 'pg';
import { disconnectSuite } from './disconnects.js';

const OPEN_TRANSACTIONS = `select query from pg_stat_activity
  where datname = current_database() and backend_type = 'client backend' and state like 'idle in transaction%'`;

disconnectSuite('postgres', async (url) => {
  const client = new pg.Client(url);
  await client.connect();
  return {
    async lock() {
      expect((await client.query(OPEN_TRANSACTIONS)).rows).to.deep.equal([]);
      await client.query('begin; lock table items nowait');
    },
    unlock: () => client.query('rollback'),
    close: () => client.end(),
  };
});
