import { createRequire } from 'node:module';
import type Libsql from 'libsql';

/** Resolves packages from where our adapter does. */
export const requireAsOurs = createRequire(import.meta.resolve('express-rest-stack'));

/** The driver that our adapter picks, which everybody else must then use. */
export const SQLITE_DRIVER = isInstalled('better-sqlite3') ? 'better-sqlite3' : 'libsql';

/** Every contender runs these. With a sync on each commit, a write would measure the disk. */
export const PRAGMAS = 'pragma journal_mode = wal; pragma synchronous = normal; pragma foreign_keys = on';

/** The two drivers have the same interface. */
export const sqliteDriver = (): typeof Libsql => requireAsOurs(SQLITE_DRIVER) as typeof Libsql;

/** The file of a `sqlite:` URL, and `undefined` for any other. */
export const sqliteFile = (url: string): string | undefined => /^sqlite:(.*)/.exec(url)?.[1];

export function withSqlite<Result>(file: string, use: (db: Libsql.Database) => Result): Result {
  const db = new (sqliteDriver())(file);
  try {
    return use(db);
  } finally {
    db.close();
  }
}

function isInstalled(name: string): boolean {
  try {
    requireAsOurs.resolve(name);
    return true;
  } catch {
    return false;
  }
}
