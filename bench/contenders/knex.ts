import { createRequire } from 'node:module';
import knex, { type Knex } from 'knex';
import { PRAGMAS, sqliteDriver, sqliteFile } from '../data/sqlite.js';
import { POOL_SIZE } from './contender.js';

// Knex has no types for its dialects.
const BetterSqliteClient = createRequire(import.meta.url)('knex/lib/dialects/better-sqlite3') as typeof Knex.Client;

class SharedDriverClient extends BetterSqliteClient {
  _driver(): unknown {
    return sqliteDriver();
  }
}

export function openKnex(url: string): Knex {
  const filename = sqliteFile(url);
  if (!filename) return knex({ client: 'pg', connection: url, pool: { max: POOL_SIZE } });
  return knex({
    client: SharedDriverClient,
    connection: { filename },
    useNullAsDefault: true,
    pool: {
      afterCreate(db: { exec(sql: string): void }, done: () => void) {
        db.exec(PRAGMAS);
        done();
      },
    },
  });
}
