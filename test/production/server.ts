// One of the processes that processes.service.ts runs side by side: --port N DATABASE_URL REDIS_URL PREFIX CLIENT
import express from 'express';
import { Redis } from 'ioredis';
import { createClient } from 'redis';
import { listen } from '../../demo/listen.js';
import { errorHandler, idempotency, messageSignature, rateLimiter, restApi, signatureCheck } from '../../lib/index.js';
import { redisStore } from '../../lib/redis.js';
import { openDatabase } from '../../lib/sql.js';

const [, port, databaseUrl, redisUrl, prefix, kind] = process.argv.slice(2);
const client =
  kind === 'ioredis'
    ? new Redis(redisUrl, { retryStrategy: () => 50 })
    : createClient({ url: redisUrl, socket: { reconnectStrategy: 50 } });
client.on('error', () => {});
if (kind !== 'ioredis') client.connect().catch(() => {});

const store = redisStore(client, { prefix });
const db = await openDatabase(databaseUrl, { timeoutMs: 2000 });
const hooks = { afterCreate: ({ record }) => record.name === 'fatal' && process.kill(process.pid, 'SIGKILL') };
const quiet = { onError() {} };
const ok = (_req, res) => res.end();

const app = express();
app.get('/ready', rateLimiter({ limit: 1_000_000, windowMs: 60_000, store }), ok);
app.get('/limited', rateLimiter({ limit: 50, windowMs: 86_400_000, store }), ok);
app.get(
  '/signed',
  signatureCheck({ scheme: messageSignature(), secret: 'secret', baseUrl: 'https://api.example', store }),
  ok,
);
app.use(
  restApi(db.resources({ items: { hooks } }, { writable: true }), { ...quiet, idempotency: idempotency({ store }) }),
);
app.use(errorHandler(quiet));
console.log(await listen(app, port));
