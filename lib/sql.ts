import type { Kysely } from 'kysely';
import { connect, type SqlDatabase } from './adapters/sql/database.js';
import type { DatabaseOptions, UntypedTables } from './adapters/sql/options.js';
import type { Row } from './core/field.js';
import { resourcesFromTables, type ResourcesOptions, type TableOptions } from './resource/from-tables.js';
import type { Resource } from './resource/options.js';

export type { DatabaseOptions, TableOptions };

/** An open SQL database. */
export interface Database<Tables = UntypedTables> extends SqlDatabase<Tables> {
  /**
   * A resource for every table and view, with relations from the foreign keys. `false` leaves a table out.
   *
   * @example
   * app.use(restApi(db.resources({ users: { hidden: ['password_hash'] }, sessions: false })));
   */
  resources(tables?: Readonly<Record<string, TableOptions | false>>, options?: ResourcesOptions): Resource<Row>[];
}

/**
 * Opens a database by URL, or through the app's own Kysely instance, and reads its schema.
 *
 * @example
 * const db = await openDatabase('sqlite:blog.db');
 * app.use('/posts', restController(db.model('posts')));
 */
export async function openDatabase<Tables = UntypedTables>(
  source: string | Kysely<Tables>,
  options?: DatabaseOptions<Tables>,
): Promise<Database<Tables>> {
  const database = await connect(source, options);
  const resources: Database['resources'] = (...args) => resourcesFromTables(database, ...args);
  return Object.assign(database, { resources });
}
