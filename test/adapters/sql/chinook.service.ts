import { expect } from 'chai';
import { connect } from '../../../lib/adapters/sql/database.js';
import { chinookDatabase } from '../../support/databases.js';
import { by, failureOf, where } from './support.js';

const snakeCase = (name) => name.replace(/(?<=.)[A-Z]/g, '_$&').toLowerCase();

for (const engine of ['sqlite', 'postgres', 'mysql']) {
  describe(`Chinook on ${engine}`, () => {
    const named = engine === 'postgres' ? snakeCase : String;
    let scratch, db;
    const model = (table) => db.model(named(table));
    before(async function () {
      if (!process.env.SHARED_DIR) this.skip();
      scratch = await chinookDatabase(engine);
      db = await connect(scratch.url);
    });
    after(async () => {
      await db?.close();
      await scratch?.drop();
    });

    it('reads every row of its 11 tables, and their 11 foreign keys', async () => {
      const rows = await Promise.all(db.tables.map(({ name }) => db.model(name).find()));
      expect([rows.length, rows.flat().length]).to.deep.equal([11, 15_607]);
      expect(db.tables.flatMap(({ foreignKeys }) => foreignKeys)).to.have.length(11);
    });

    it('gives the same values as the other databases', async () => {
      const [invoice] = await model('Invoice').find({ order: by(named('InvoiceDate')), limit: 1 });
      expect(Object.values(invoice)).to.deep.equal([
        1,
        2,
        '2021-01-01T00:00:00',
        'Theodor-Heuss-Straße 34',
        'Stuttgart',
        null,
        'Germany',
        '70174',
        '1.98',
      ]);
    });

    it('filters by text, decimals and related rows', async () => {
      const tracks = model('Track');
      expect(await tracks.count(where(named('Name'), 'like', 'love'))).to.equal(114);
      expect(await tracks.count(where(named('UnitPrice'), 'eq', '1.99'))).to.equal(213);
      const on = [[named('AlbumId'), named('AlbumId')]];
      const byAcDc = { op: 'some', model: model('Album'), on, where: where(named('ArtistId'), 'eq', 1) };
      expect(await tracks.count(byAcDc)).to.equal(18);
    });

    it('makes keys, and enforces foreign keys', async () => {
      const album = (artist) => model('Album').create({ [named('Title')]: 'New', [named('ArtistId')]: artist });
      expect(Object.values(await album(1))).to.deep.equal([348, 'New', 1]);
      expect(await failureOf(album(9999))).to.deep.equal(['missingParent', named('ArtistId')]);
    });
  });
}
