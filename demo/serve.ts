// Serves any database: npm run serve -- --db sqlite:FILE --port 3000
import { parseArgs } from 'node:util';
import { openDatabase } from 'express-rest-stack/sql';
import { listen } from './listen.js';
import { serveApp } from './serve-app.js';

try {
  const { values } = parseArgs({ options: { db: { type: 'string' }, port: { type: 'string', default: '3000' } } });
  if (!values.db) throw new Error('Name the database: npm run serve -- --db sqlite:FILE [--port N]');

  const db = await openDatabase(values.db);
  const url = await listen(serveApp(db), values.port);
  const paths = db.resources().map(({ plural }) => `  ${url}/${encodeURIComponent(plural)}`);
  console.log([`Listening on ${url}`, ...paths, `Browse it there, or try it at ${url}/docs`].join('\n'));
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
