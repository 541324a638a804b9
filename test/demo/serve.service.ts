import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { snakeCase } from 'change-case';
import request from 'supertest';
import { chinookDatabase } from '../support/databases.js';
import { startProgram } from '../support/program.js';

describe('npm run serve', () => {
  it('answers the recorded contract on Chinook', async function () {
    if (!process.env.SHARED_DIR) this.skip();
    const database = await chinookDatabase('sqlite');
    const server = await startProgram('demo/serve.ts', '--db', database.url);
    try {
      const replay = join(process.env.SHARED_DIR, 'contract/replay.mjs');
      const { stdout, status } = spawnSync(process.execPath, [replay, server.url], { encoding: 'utf8' });
      console.log(`\n${stdout}`);
      expect(status, stdout).to.equal(0);
    } finally {
      await server.stop();
      await database.drop();
    }
  });

  for (const engine of ['postgres', 'mysql']) {
    it(`serves Chinook from ${engine}`, async function () {
      if (!process.env.SHARED_DIR) this.skip();
      const column = (name) => (engine === 'postgres' ? snakeCase(name) : name);
      const [Name, Title, Total] = ['Name', 'Title', 'Total'].map(column);
      const database = await chinookDatabase(engine);
      const server = await startProgram('demo/serve.ts', '--db', database.url);
      try {
        const api = request(server.url);
        await api
          .get(`/invoices/1?fields=${Total},${column('InvoiceDate')}`)
          .expect(200, { [Total]: '1.98', [column('InvoiceDate')]: '2021-01-01T00:00:00' });
        await api
          .get(`/playlists/18?expand=tracks&fields=tracks.${Name}`)
          .expect(200, { tracks: [{ [Name]: "Now's The Time" }] });
        await api.get(`/tracks?filter[album.artist.${Name}][like]=ac/dc`).expect('X-Pagination-Total-Count', '18');
        const albums = [{ [Title]: 'One' }];
        await api
          .post(`/artists?expand=albums&fields=albums.${Title}`)
          .send({ [Name]: null, albums })
          .expect(201, { albums });
        await api.delete('/artists/1').expect(409);
      } finally {
        await server.stop();
        await database.drop();
      }
    });
  }
});
