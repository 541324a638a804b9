import { connect } from 'node:net';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import fc from 'fast-check';
import qs from 'qs';
import request from 'supertest';
import { ApiError } from '../../lib/core/errors.js';
import { DEFAULT_LIMITS } from '../../lib/core/limits.js';
import { queryOf } from '../../lib/http/query-string.js';
import { stateOf } from '../../lib/http/state.js';
import { onEachExpress } from '../support/express.js';

function read(search, limits = {}) {
  const req = { originalUrl: `/?${search}` };
  stateOf(req).limits = { ...DEFAULT_LIMITS, ...limits };
  return queryOf(req);
}
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const leaves = (value) => (typeof value === 'string' ? [value] : Object.values(value).flatMap(leaves));

describe('queryOf', () => {
  for (const [search, expected] of [
    ['', {}],
    ['a=1&b&c=&&d=x=y&', { a: '1', b: '', c: '', d: 'x=y' }],
    ['a=x+y%2B%E6%B5%8B,z', { a: 'x y+测,z' }],
    ['a=1&a=2&b[]=1&c[1]=y&c[0]=x', { a: ['1', '2'], b: ['1'], c: ['x', 'y'] }],
    ['a[3]=x&a[]=y&a[1700000000000]=z', { a: ['x', 'y', 'z'] }],
    ['a[0]=x&a[b]=y&c[01]=z', { a: { 0: 'x', b: 'y' }, c: { '01': 'z' } }],
    ['or[][a]=1&or[][b]=2', { or: [{ a: '1' }, { b: '2' }] }],
    ['filter%5Balbum.Title%5D%5blike%5d=x&a.b=1', { filter: { 'album.Title': { like: 'x' } }, 'a.b': '1' }],
    ['toString=1&a[constructor][prototype]=2', { toString: '1', a: { constructor: { prototype: '2' } } }],
  ]) {
    it(`reads ?${search}`, () => expect(read(search)).to.deep.equal(expected));
  }

  for (const [search, cause] of [
    ['a=100%', 'percent sign as %25'],
    ['%zz=1', 'broken percent-escape'],
    ['a=%E9', 'not valid utf-8'],
    ['a=%ED%A0%80', 'not valid utf-8'],
    ['a[b=1', 'brackets'],
    ['a[b]c=1', 'brackets'],
    ['[a]=1', 'brackets'],
    ['=1', 'no name'],
    ['a=1&a[b]=2', 'clashes'],
    ['a[b]=2&a=1', 'clashes'],
    ['__proto__[x]=1', '__proto__'],
    ['a[__proto__]=1', '__proto__'],
  ]) {
    it(`refuses ?${search}`, () =>
      expect(() => read(search))
        .to.throw(ApiError, cause)
        .with.property('status', 400));
  }

  it('makes objects without a prototype', () => {
    expect([read(''), read('a=1'), read('a[b]=1').a].map(Object.getPrototypeOf)).to.deep.equal([null, null, null]);
  });

  it('parses once, and again only under other limits', () => {
    const req = { originalUrl: '/?a=1&b=2' };
    expect(queryOf(req)).to.equal(queryOf(req));
    stateOf(req).limits = { ...DEFAULT_LIMITS, parameters: 1 };
    expect(() => queryOf(req)).to.throw('limits.parameters');
  });

  describe('limits', () => {
    it('parameters', () => {
      const search = times(1000, (index) => `a[${index}]=${index}`).join('&');
      expect(read(search).a).to.deep.equal(times(1000, String));
      expect(() => read(`${search}&b`)).to.throw('1000 (limits.parameters)');
    });

    it('nesting', () => {
      expect(leaves(read(`a${'[b]'.repeat(31)}=x`))).to.deep.equal(['x']);
      expect(() => read(`a${'[b]'.repeat(32)}=x`)).to.throw('32 (limits.nesting)');
    });

    it('listValues', () => {
      expect(read('a=1&a=2', { listValues: 2 }).a).to.have.length(2);
      for (const search of ['a&a&a', 'a[]&a[]&a[]', 'a[0]&a[5]&a[9]']) {
        expect(() => read(search, { listValues: 2 })).to.throw('2 (limits.listValues)');
      }
    });
  });

  it('reads what qs writes', () => {
    const name = fc.stringMatching(/^[a-z.é &=]{1,4}$/);
    const { record } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, fc.string({ unit: 'binary' }), tie('list'), tie('record')),
      list: fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
      record: fc.dictionary(name, tie('value'), { minKeys: 1, maxKeys: 3 }),
    }));
    fc.assert(
      fc.property(record, (data) => void expect(read(qs.stringify(data))).to.deep.equal(data)),
      { seed: 1, numRuns: 300 },
    );
  });

  it('keeps every value or answers 400', () => {
    const piece = fc.constantFrom('a', 'b', '[', ']', '[]', '[0]', '[7]', '[a]', '[__proto__]', 'constructor', '%');
    const names = fc.array(fc.string({ unit: piece, minLength: 1, maxLength: 3 }), { maxLength: 4 });
    fc.assert(
      fc.property(names, (list) => {
        let query;
        try {
          query = read(list.map((name, index) => `a${name}=${index}`).join('&'));
        } catch (error) {
          return void expect(error).to.be.instanceOf(ApiError).with.property('status', 400);
        }
        expect(leaves(query)).to.have.members(times(list.length, String));
      }),
      { seed: 2, numRuns: 2000 },
    );
    expect(Object.keys(Object.prototype)).to.deep.equal([]);
  });
});

onEachExpress('queryOf in an app', (express) => {
  const echo = (req, res) => res.json(queryOf(req));

  it("ignores the host's query parser and the mount path", async () => {
    const app = express().set('query parser', false).use('/v1', echo);
    await request(app)
      .get('/v1/x?a[b]=1')
      .expect(200, { a: { b: '1' } });
  });

  it('never misreads UTF-8 that a client has not escaped', async () => {
    const server = express().use(echo).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const socket = connect(server.address().port, '127.0.0.1');
    socket.write('GET /?a=é测 HTTP/1.0\r\n\r\n');
    const answer = await text(socket).finally(() => server.close());
    // Whether such a request gets past the HTTP parser depends on the version of Node.
    expect(answer).to.match(/^HTTP\/1.1 400|\{"a":"é测"\}$/);
  });
});
