import { execFile } from 'node:child_process';
import { copyFile, mkdtemp, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { validate } from '@readme/openapi-parser';
import { expect } from 'chai';
import openapiTS, { astToString } from 'openapi-typescript';
import request from 'supertest';
import { launchChromium } from '../support/browser.js';
import { chinookDatabase } from '../support/databases.js';
import { startProgram } from '../support/program.js';
import { conformingClient } from './conforming.js';

const node = (cwd, ...args) =>
  promisify(execFile)(process.execPath, args, { cwd }).catch(({ stdout, stderr }) => expect.fail(stdout + stderr));

async function validDocument(url) {
  const document = await (await fetch(url)).json();
  expect(await validate(structuredClone(document))).to.deep.include({ valid: true, warnings: [] });
  return document;
}

describe("the demo's OpenAPI document", function () {
  this.timeout(180_000);
  let shop;
  before(async () => (shop = await startProgram('demo/start.ts')));
  after(() => shop.stop());

  it('makes a typed client that compiles and runs', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'rest-stack-'));
    try {
      await writeFile(
        join(folder, 'api.d.ts'),
        astToString(await openapiTS(await validDocument(`${shop.url}/v1/openapi.json`))),
      );
      await writeFile(join(folder, 'package.json'), '{ "type": "module" }');
      await copyFile('test/openapi/shop-client.txt', join(folder, 'client.ts'));
      await symlink(resolve('node_modules'), join(folder, 'node_modules'));
      const flags = '--strict --skipLibCheck --module nodenext --target es2023 --types node'.split(' ');
      await node(folder, 'node_modules/typescript/bin/tsc', ...flags, 'client.ts');
      expect(JSON.parse((await node(folder, 'client.js', `${shop.url}/v1`)).stdout)).to.eql([3, 'string', true, 404]);
    } finally {
      await rm(folder, { recursive: true });
    }
  });

  it('lets Chromium authorise in Swagger UI and execute requests, with nothing from another host', async () => {
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      const origins = new Set();
      page.on('request', (sent) => origins.add(new URL(sent.url()).origin));
      await page.goto(`${shop.url}/v1/docs`);
      async function execute(operation, prepare) {
        const block = page.locator(`#operations-${operation}`);
        await block.locator('.opblock-summary-control').click();
        await block.getByRole('button', { name: 'Try it out' }).click();
        await prepare?.(block);
        await block.getByRole('button', { name: 'Execute' }).click();
        return JSON.parse(await block.locator('.live-responses-table .highlight-code code').first().textContent());
      }

      await page.getByRole('button', { name: 'Authorize' }).click();
      const form = page.locator('.auth-container', { hasText: 'bearerAuth' });
      await form.locator('input').fill(/Bearer (\S+)'/.exec(shop.output)[1]);
      await form.locator('button.authorize').click();
      await form.getByRole('button', { name: 'Close' }).click();

      expect(await execute('users-usersProfile')).to.include({ name: 'customer' });
      expect(await execute('orders-ordersCreate')).to.include({ address: 'text' });
      const filtered = await execute('goods-goodsIndex', (block) =>
        block.locator('textarea').fill('{ "id": { "lt": 3 } }'),
      );
      expect(filtered.map(({ id }) => id)).to.eql([1, 2]);
      expect([...origins]).to.eql([shop.url]);
    } finally {
      await browser.close();
    }
  });
});

describe('the OpenAPI document of npm run serve', () => {
  for (const engine of ['sqlite', 'postgres', 'mysql']) {
    it(`describes every answer to a GET on Chinook in ${engine}`, async function () {
      if (!process.env.SHARED_DIR) this.skip();
      this.timeout(180_000);
      const database = await chinookDatabase(engine);
      const server = await startProgram('demo/serve.ts', '--db', database.url);
      try {
        const document = await validDocument(`${server.url}/openapi.json`);
        const call = conformingClient(document, request(server.url));
        expect(Object.keys(document.paths)).to.have.length.above(60);
        for (const path of Object.keys(document.paths)) {
          const url = path.replace('{id}', path.startsWith('/playlist-tracks') ? '1,2' : '2');
          for (const type of ['json', 'hal+json', 'vnd.api+json'])
            expect((await call('get', url, `application/${type}`)).status, url).to.equal(200);
        }
      } finally {
        await server.stop();
        await database.drop();
      }
    });
  }
});
