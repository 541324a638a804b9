import { once } from 'node:events';
import { Agent } from 'node:http';
import express from 'express';
import { restApi } from '../../lib/index.js';
import { openDatabase } from '../../lib/sql.js';
import { send } from './client.js';
import { shopResources, shopTables } from './shop.js';

/** Serves the shop on loopback for one suite. `errors` collects what reaches onError. */
export function serveShop(mount = () => {}) {
  const agent = new Agent({ keepAlive: true });
  const shop = { origin: '', errors: [], send: (path, options) => send(shop.origin, path, { agent, ...options }) };
  let db, server;
  before(async () => {
    db = await openDatabase('sqlite::memory:', { setup: shopTables() });
    const api = (options) => restApi(shopResources(db), { onError: (error) => shop.errors.push(error), ...options });
    const app = express().use(api());
    mount(app, api);
    server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    shop.origin = `http://127.0.0.1:${server.address().port}`;
  });
  after(() => {
    agent.destroy();
    server.close().closeAllConnections();
    return db.close();
  });
  return shop;
}
