import {
  authenticator,
  bearerAuth,
  hmacBody,
  rateLimiter,
  signatureCheck,
  type RestApiOptions,
} from 'express-rest-stack';
import { openDatabase } from 'express-rest-stack/sql';
import { serveApp } from '../../demo/serve-app.js';
import { PRAGMAS, sqliteFile } from '../data/sqlite.js';
import { HOST, POOL_SIZE, type Serve } from './contender.js';
import { findCaller, RATE, SECRET } from './credentials.js';

const guards = (): RestApiOptions => ({
  authenticator: authenticator({ methods: [bearerAuth({ findIdentity: findCaller })] }),
  rateLimiter: rateLimiter(RATE),
  signatureCheck: signatureCheck({ scheme: hmacBody(), secret: SECRET }),
});

export const serve: Serve = async ({ database, guarded }) => {
  const db = await openDatabase(database, sqliteFile(database) ? { setup: PRAGMAS } : { poolSize: POOL_SIZE });
  return serveApp(db, guarded ? guards() : {}).listen(0, HOST);
};
