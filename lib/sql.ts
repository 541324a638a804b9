import { connect } from './adapters/sql/database.js';
import type { Row } from './core/field.js';
import { resourcesFromTables, type ResourcesOptions, type TableOptions } from './resource/from-tables.js';
import type { Resource } from './resource/options.js';

export type { TableOptions };

/** An open SQL database. */
export interface Database extends Awaited<ReturnType<typeof connect>> {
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
export async function openDatabase(...args: Parameters<typeof connect>): Promise<Database> {
  const database = await connect(...args);
  const resources: Database['resources'] = (tables, options) => resourcesFromTables(database, tables, options);
  return Object.assign(database, { resources });
}
