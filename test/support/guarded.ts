import express5 from 'express';
import request from 'supertest';

/**
 * An app whose one handler, behind `guards`, answers with the identity. `reached` lists the requests that got there.
 * It trusts `X-Forwarded-For`, so that a test can speak for any address.
 */
export function guarded(guards, express = express5) {
  const app = express().set('trust proxy', 'loopback');
  const reached = [];
  app.use(guards, (req, res) => {
    reached.push(req.method);
    res.json({ identity: req.identity });
  });
  app.use((error, _req, res, _next) => {
    res.status(error.status ?? 500).set(error.headers ?? {});
    res.json({ message: error.message });
  });
  return { app, api: request(app), reached };
}
