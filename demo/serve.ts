// Serves any database: npm run serve -- --db sqlite:FILE --port 3000
import { parseArgs } from 'node:util';
import express from 'express';
import { ApiError, errorHandler, idempotency, restApi } from 'express-rest-stack';
import { openDatabase } from 'express-rest-stack/sql';
import { listen } from './listen.js';

try {
  const { values } = parseArgs({ options: { db: { type: 'string' }, port: { type: 'string', default: '3000' } } });
  if (!values.db) throw new Error('Name the database: npm run serve -- --db sqlite:FILE [--port N]');

  const db = await openDatabase(values.db);
  const resources = db.resources({}, { writable: true });

  const app = express();
  app.use(restApi(resources, { idempotency: idempotency() }));
  app.use((_req, _res, next) => next(new ApiError(404, 'There is nothing at this path.')));
  app.use(errorHandler());

  const url = await listen(app, values.port);
  console.log(
    [`Listening on ${url}`, ...resources.map(({ plural }) => `  ${url}/${encodeURIComponent(plural)}`)].join('\n'),
  );
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
