// The shop in a process of its own, for startServer(). A request waits at the place that its X-Pause header names.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import express from 'express';
import {
  ApiError,
  authenticator,
  bearerAuth,
  hmacBody,
  idempotency,
  restApi,
  signatureCheck,
} from '../../lib/index.js';
import { openDatabase } from '../../lib/sql.js';
import { shopResources } from './shop.js';

const paused = [];
let listenersBefore = 0;
let seen = [];
let noise = [];
let counts = { arrived: 0, closed: 0, queries: 0 };

const onError = (error) => noise.push(String(error?.stack ?? error));
process.on('unhandledRejection', onError).on('warning', onError).on('disconnect', process.exit);
console.error = onError;

async function pauseAt(place, { headers }) {
  if (headers['x-pause'] === place) await new Promise((resume) => paused.push(resume));
}

// With one connection, a request that kept it would stop all that follow.
const db = await openDatabase(process.argv[2], { poolSize: 1, onQuery: () => counts.queries++ });
const resources = shopResources(db, {
  hooks: {
    beforeCreate: ({ req }) => pauseAt('beforeCreate', req),
    async afterCreate({ req, record }) {
      await pauseAt('afterCreate', req);
      if (record.name === 'refused') throw new ApiError(409);
    },
  },
});
const findIdentity = async (token, { req }) => (await pauseAt('findIdentity', req), token === 'right' && { id: 1 });
const throttle = { limit: 1, windowMs: 60_000 };

const app = express();
app.use((req, res, next) => {
  counts.arrived++;
  seen.push(new WeakRef(req), new WeakRef(res));
  res.on('close', () => counts.closed++);
  pauseAt('entry', req).then(next);
});
app.use(restApi(resources, { onError, idempotency: idempotency() }));
app.use(
  '/private',
  restApi(resources, { onError, authenticator: authenticator({ methods: [bearerAuth({ findIdentity })], throttle }) }),
);
app.use(
  '/signed',
  restApi(resources, { onError, signatureCheck: signatureCheck({ scheme: hmacBody(), secret: 's' }) }),
);
const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');

const countListeners = () =>
  [process, server].flatMap((emitter) => emitter.eventNames().flatMap((name) => emitter.listeners(name))).length;

const commands = {
  /** Waits until each count has reached the given number. */
  async until(wanted) {
    const isShort = ([name, count]) => ({ ...counts, paused: paused.length })[name] < count;
    while (Object.entries(wanted).some(isShort)) await sleep(2);
  },

  resume: () => paused.splice(0).forEach((resume) => resume()),

  /** How many requests and responses cannot be collected. */
  retained() {
    globalThis.gc();
    return seen.filter((reference) => reference.deref()).length;
  },

  /** What the requests since the last call have left behind, once they have had time to end. */
  async leftovers() {
    const left = {};
    for (let tries = 0; tries < 50; tries++) {
      // A WeakRef that was read holds its target until the next turn of the event loop.
      await sleep(tries * 4);
      left.retained = commands.retained();
      left.connections = await promisify(server.getConnections).call(server);
      if (left.retained + left.connections === 0) break;
    }
    Object.assign(left, { listeners: countListeners() - listenersBefore, noise });
    listenersBefore = countListeners();
    [seen, noise, counts] = [[], [], { arrived: 0, closed: 0, queries: 0 }];
    return left;
  },
};

process.on('message', async ({ command, argument }) => process.send({ result: await commands[command](argument) }));

process.send({ result: `http://127.0.0.1:${server.address().port}` });
