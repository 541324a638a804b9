import express, { type Express } from 'express';
import { ApiError, errorHandler, idempotency, restApi, type RestApiOptions } from 'express-rest-stack';
import { openApi } from 'express-rest-stack/openapi';
import type { Database } from 'express-rest-stack/sql';
import { everyFormat } from './formats.js';

/** Every table of a database, writable, in every format and with its OpenAPI document. */
export function serveApp(db: Database, options: RestApiOptions = {}): Express {
  const contentNegotiator = everyFormat('API');
  const api = restApi(db.resources({}, { writable: true }), {
    contentNegotiator,
    idempotency: idempotency(),
    ...options,
  });

  const app = express();
  app.use(api, openApi(api));
  app.use(contentNegotiator, (_req, _res, next) => next(new ApiError(404, 'There is nothing at this path.')));
  app.use(errorHandler());
  return app;
}
