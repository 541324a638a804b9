import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { FORM, JSON_TYPE, multipart, MULTIPART, XML } from '../http/body/echo.js';
import { scratchDatabase } from '../support/databases.js';
import { causeOf, startServer } from './client.js';
import { shopTables } from './shop.js';

const MIB = 2 ** 20;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
/** Repeats `unit` between `start` and `end`, up to the limit of a body. */
const filled = (start, unit, end) => start + unit.repeat((MIB - start.length - end.length) / unit.length) + end;
const json = (body) => ({ type: JSON_TYPE, body: typeof body === 'string' ? body : JSON.stringify(body) });
const gzipped = ({ type, body }) => ({ type, body: gzipSync(body), headers: { 'Content-Encoding': 'gzip' } });

/** Item 4 has 100 parts, and item 5 has 99. */
const FAMILIES = `insert into items (id) values (4), (5);
  insert into items (parent_id) values ${times(199, (index) => `(${4 + (index % 2)})`)};`;

describe('a server with a heap of 256 MB', () => {
  let database, server;
  before(async () => {
    database = await scratchDatabase('sqlite', shopTables() + FAMILIES);
    server = await startServer(database.url);
  });
  afterEach('lives on', async () => expect((await server.send('/items/1')).body).to.include({ name: 'Café' }));
  after(async () => {
    await server?.stop();
    await database?.drop();
  });

  /** Sends a request `count` times at once. */
  async function answers(path, options, status, count = 1) {
    const all = await Promise.all(times(count, () => server.send(path, options)));
    for (const answer of all) expect(answer.status, answer.text.slice(0, 200)).to.equal(status);
    return all[0];
  }
  const refuses = async (path, options, status, cause, count = 4) =>
    expect(causeOf(await answers(path, options, status, count))).to.include(cause);

  describe('refuses', () => {
    it('a body beyond 1 MiB, with or without a length', async () => {
      const large = json(`{}${' '.repeat(MIB - 1)}`);
      const headers = { Connection: 'keep-alive' };
      await refuses('/items', { ...large, headers }, 413, '1048576 (limits.bodyBytes)');
      await refuses(
        '/items',
        { ...large, headers: { ...headers, 'Transfer-Encoding': 'chunked' } },
        413,
        'limits.bodyBytes',
      );
      await refuses('/items', { ...json('{'), headers: { 'Content-Length': 2 ** 40 } }, 413, 'limits.bodyBytes');
    });

    const quickly = { params: { [constants.BROTLI_PARAM_QUALITY]: 2, [constants.BROTLI_PARAM_LGWIN]: 22 } };
    for (const [title, coding, compress] of [
      ['512 MiB in gzip', 'gzip', () => Buffer.concat(Array(512).fill(gzipSync(Buffer.alloc(MIB))))],
      ['16 MiB in deflate', 'deflate', () => deflateSync(Buffer.alloc(16 * MIB))],
      ['16 MiB in raw deflate', 'deflate', () => deflateRawSync(Buffer.alloc(16 * MIB))],
      ['16 MiB in br', 'br', () => brotliCompressSync(Buffer.alloc(16 * MIB), quickly)],
    ]) {
      it(`${title}, twenty at once`, () => {
        const options = { type: JSON_TYPE, body: compress(), headers: { 'Content-Encoding': coding } };
        expect(options.body.length).to.be.below(MIB);
        return refuses('/items', options, 413, '1048576 (limits.bodyBytes)', 20);
      });
    }

    it('nesting beyond 32', async () => {
      const cause = '32 (limits.nesting)';
      await refuses('/items', gzipped(json('['.repeat(MIB / 2) + ']'.repeat(MIB / 2))), 400, cause, 2);
      await refuses('/items', { type: XML, body: filled('', '<a>', '') }, 400, cause);
      await refuses('/items', { type: FORM, body: filled('a', '[a]', '=1') }, 400, cause);
      await refuses('/items', { type: FORM, body: `extra=${'['.repeat(6000)}${']'.repeat(6000)}` }, 400, cause);
      await refuses(`/items?filter${'[not]'.repeat(32)}=1`, {}, 400, cause);
      await refuses(`/items?filter=${'{"not":'.repeat(1500)}{}${'}'.repeat(1500)}`, {}, 422, cause);
    });

    it('more than 1,000 parameters', async () => {
      const cause = '1000 (limits.parameters)';
      await refuses(`/items?${'a&'.repeat(1001)}`, {}, 400, cause);
      await refuses('/items', { type: FORM, body: filled('', 'a&', '') }, 400, cause);
      await refuses('/items', { type: MULTIPART, body: multipart(...times(1001, () => ['name="a"', ''])) }, 400, cause);
    });

    it('more than 1,000 values in a list', () =>
      refuses(`/items?filter={"id":[${times(1001, String)}]}`, {}, 422, '1000 (limits.listValues)'));

    it('more than 5 relations in a path', async () => {
      await refuses(`/items?expand=${'parts.'.repeat(2000)}parts`, {}, 400, '5 (limits.expandDepth)');
      await refuses(`/items?filter[${'parts.'.repeat(6)}id]=1`, {}, 422, '5 (limits.expandDepth)');
    });

    it('more than 10,000 embedded records', async () => {
      await refuses('/items/4?expand=parts.parent.parts', {}, 400, '10000 (limits.embeddedRecords)');
      await refuses('/items/5?expand=parts.parent.parts.parent.parts', {}, 400, '10000 (limits.embeddedRecords)');
    });

    it('a large record that is embedded many times', async () => {
      const { body } = await answers(
        '/items?fields=id',
        json({ name: 'x'.repeat(400_000), parts: times(99, () => ({})) }),
        201,
      );
      await refuses(`/items/${body.id}?expand=parts.parent`, {}, 400, 'limits.embeddedCharacters');
      await answers(`/items/${body.id}?expand=parts.parent&fields=parts.parent.id`, {}, 200);
    });

    it('more than 100,000 lists and objects, twenty at once', () =>
      refuses('/items', gzipped(json(filled('{"extra":[[]', ',[]', ']}'))), 413, '100000 (limits.bodyObjects)', 20));

    it('more than 1,000 records in a write', async () => {
      await refuses(
        '/items/1',
        { ...json({ parts: times(90_000, () => ({ id: 0 })) }), method: 'PATCH' },
        413,
        'limits.writeRecords',
        1,
      );
      await refuses('/items', gzipped(json(times(90_000, () => ({})))), 413, '1000 (limits.writeRecords)', 2);
      await refuses('/items', json({ parts: times(1000, () => ({})) }), 413, '1000 (limits.writeRecords)');
    });

    it('XML whose namespaces would be copied for each attribute', async () => {
      const xml = (length, count) =>
        `<r xmlns:p="${'u'.repeat(length)}"${times(count, (n) => ` p:a${n}=""`).join('')}/>`;
      await refuses('/items', { type: XML, body: xml(500_000, 40_000) }, 400, 'more than 1000 characters');
      await refuses('/items', { type: XML, body: xml(1000, 80_000) }, 400, 'more than 100 attributes');
    });
  });

  describe('serves, just within the limits,', () => {
    const CREATE = '/items?fields=id';

    it('1 MiB of tiny JSON values after a long number', () =>
      answers(CREATE, gzipped(json(filled('{"extra":[1e21', ',0', ']}'))), 201));

    it('a form of 1,000 parameters that are 32 levels deep', () => {
      const body = times(1000, (index) => `extra[${index}]${'[999]'.repeat(30)}=1`).join('&');
      return answers(CREATE, { type: FORM, body }, 201);
    });

    it('1 MiB of deep XML or of JSON, with names that look like the indexes of long lists', async () => {
      const nested = '<item key="999">'.repeat(30) + '</item>'.repeat(30);
      await answers(CREATE, { type: XML, body: filled('<r><extra>', `<item>${nested}</item>`, '</extra></r>') }, 201);
      await answers(CREATE, json(`{"extra":[${times(40_000, () => '{"999":1e21}')}]}`), 201);
    });

    it('1,000 records', async () => {
      const { body } = await answers(CREATE, json(times(1000, () => ({}))), 201);
      expect(body).to.have.length(1000);
    });

    it('1,000 records with 130 faults each, twice at once', async () => {
      const record = { amount: 'x', ...Object.fromEntries(times(129, (index) => [index, 0])) };
      const { body } = await answers(CREATE, gzipped(json(times(1000, () => record))), 422, 2);
      expect(body[0]).to.deep.equal({ field: '0.0', message: 'Unknown field "0".' });
      expect(body).to.have.length(1000);
      expect((await answers(CREATE, json({ ['x'.repeat(500_000)]: 1 }), 422)).text).to.have.length.below(1000);
    });

    it('a list of 1,000 values', async () => {
      const { body } = await answers(`/stock?filter={"bin":[${times(1000, String)}]}`, {}, 200);
      expect(body).to.have.length(2);
    });

    it('9,999 embedded records, four times at once', async () => {
      const { body } = await answers('/items/5?expand=parts.parent.parts', {}, 200, 4);
      expect(body.parts.flatMap(({ parent }) => parent.parts)).to.have.length(99 * 99);
    });
  });
});
