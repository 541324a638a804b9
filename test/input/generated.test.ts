import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import fc from 'fast-check';
import qs from 'qs';
import { toXml } from '../../lib/formats/xml-writer.js';
import {
  hmacBody,
  hmacJson,
  md5Pairs,
  md5Values,
  messageSignature,
  signatureCheck,
  signRequest,
  standardWebhooks,
} from '../../lib/index.js';
import { FORM, JSON_TYPE, multipart, MULTIPART, XML } from '../http/body/echo.js';
import { serveShop } from './serve.js';

// For a longer search: SEED=7 RUNS=5000 npx mocha --timeout 0 test/input/generated.test.ts
const SEARCH = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 100) };

const SAMPLES = {
  id: [1, '2', '9223372036854775807'],
  name: ['Café', 'a,b', '%_\\'],
  amount: [12, '9007199254740993', '-1e3'],
  price: ['9.50', 20, '.5'],
  weight: [1.5, '1e300'],
  active: [true, 'off'],
  day: ['2024-03-01', '2024/2/29', '9999-12-31Z'],
  opens: ['09:05', '23:59:59.999999999'],
  edited: ['2024-03-01 12:00', '0001-01-01'],
  sent: ['2024-03-01T13:00:00+01:00', 'Fri, 01 Mar 2024 12:00:00 GMT', '/Date(1709294400000)/'],
  token: ['123e4567-e89b-12d3-a456-426614174000'],
  photo: ['+/8='],
};
const RESERVED = ['__proto__', 'constructor', 'prototype', 'toString', 'length'];
const PIECES = [
  ...'[]{}<>"\',.:;=&%+-/\\* 09e',
  '%00',
  '%2C',
  '%FF',
  '%ED%A0%80',
  '\\ud800',
  '[]',
  '1e999',
  ...RESERVED,
];

const mostly = (usual, unusual) => fc.oneof({ arbitrary: usual, weight: 7 }, { arbitrary: unusual, weight: 1 });
const oneOf = (values) => fc.constantFrom(...values);
const oddValue = fc.oneof(
  oneOf([null, 'NULL', '', '\0', -0, 2 ** 63, [], {}, [[]], ...Object.values(SAMPLES).flat()]),
  oneOf(RESERVED).map((name) => ({ [name]: { polluted: 1, prototype: { polluted: 1 } } })),
  fc.jsonValue({ maxDepth: 1 }),
);

/** Mostly the text as it is or with one edit, so that the parser gets far before it meets a fault. */
function damaged(valid, pieces = PIECES) {
  const edit = fc.tuple(fc.noBias(fc.nat(9999)), fc.nat(3), oneOf(['', ...pieces]));
  const edits = fc.oneof(fc.constant([]), fc.array(edit, { minLength: 1, maxLength: 2 }));
  return fc.tuple(valid, edits).map(([text, list]) => list.reduce(applyEdit, text));
}
function applyEdit(text, [position, removed, added]) {
  const at = position % (text.length + 1);
  return text.slice(0, at) + added + text.slice(at + removed);
}

const valueOf = (field) =>
  mostly(oneOf(SAMPLES[field]), fc.oneof(oddValue, damaged(oneOf(SAMPLES[field]).map(String))));
const field = oneOf(Object.keys(SAMPLES));
const comparison = field.chain((name) => {
  const value = valueOf(name);
  const operators = fc.oneof(
    fc.tuple(mostly(oneOf(['eq', 'neq', 'gt', 'gte', 'lt', 'lte']), oneOf(['like', ...RESERVED])), value),
    fc.tuple(oneOf(['in', 'nin']), fc.array(value, { maxLength: 3 })),
  );
  const path = mostly(
    oneOf(['', '', 'parent.', 'parts.parent.']).map((start) => start + name),
    oneOf(['extra', ...RESERVED]),
  );
  const operand = fc.oneof(
    value,
    operators.map((entry) => Object.fromEntries([entry])),
  );
  return fc.tuple(path, operand).map((entry) => Object.fromEntries([entry]));
});
const { filter, record } = fc.letrec((tie) => ({
  filter: fc.oneof(
    { maxDepth: 3 },
    comparison,
    fc.dictionary(oneOf(['and', 'or']), fc.array(tie('filter'), { maxLength: 2 }), { minKeys: 1, maxKeys: 1 }),
    fc.dictionary(oneOf(['not', 'parent', 'parts']), tie('filter'), { minKeys: 1, maxKeys: 1 }),
  ),
  values: fc
    .array(
      fc.oneof(
        field.chain((name) => fc.tuple(fc.constant(name), valueOf(name))),
        fc.tuple(mostly(fc.constant('extra'), oneOf(RESERVED)), oddValue),
      ),
      { minLength: 1, maxLength: 4 },
    )
    .map(Object.fromEntries),
  record: fc.oneof(
    { maxDepth: 2 },
    tie('values'),
    fc.record(
      { name: valueOf('name'), parent: tie('record'), parts: fc.array(tie('record'), { maxLength: 2 }) },
      { requiredKeys: ['name'] },
    ),
  ),
}));

/** Escapes only what cannot stand in a request line, so that broken escapes stay broken. */
const inUrl = (text) => text.toWellFormed().replace(/[^!-~]|#/gu, encodeURIComponent);
const wellFormed = (_name, value) => (typeof value === 'string' ? value.toWellFormed() : value);
const toForm = (value) => qs.stringify(value, { encodeValuesOnly: true, filter: wellFormed });
const builtIns = () =>
  [Object, Array, Function, String].flatMap((type) => [Reflect.ownKeys(type), Reflect.ownKeys(type.prototype)]);

const SECRET = 'c2VjcmV0';
const SCHEMES = {
  messageSignature: messageSignature(),
  hmacBody: hmacBody({ prefix: 'sha256=', timestampHeader: 'x-timestamp' }),
  standardWebhooks: standardWebhooks(),
  md5Values: md5Values(),
  md5Pairs: md5Pairs(),
  hmacJson: hmacJson(),
};

describe('generated requests', () => {
  const shop = serveShop((app, api) => {
    // Without the nonce store, a request that fast-check repeats gets the same answer.
    const store = { claim: () => undefined };
    for (const [name, scheme] of Object.entries(SCHEMES)) {
      app.use(`/${name}`, api({ signatureCheck: signatureCheck({ scheme, secret: SECRET, store }) }));
    }
  });

  /** Every answer has one of the `usual` or `rare` statuses, and each of the usual ones is met several times. */
  async function answers(requests, usual, rare = [], numRuns = SEARCH.numRuns) {
    const [before, seen] = [builtIns(), []];
    const property = fc.asyncProperty(requests, async ([path, options]) => {
      const { status, text } = await shop.send(inUrl(path), options);
      expect(shop.errors.splice(0)).to.deep.equal([]);
      expect(status, text).to.be.oneOf([...usual, ...rare]);
      seen.push(status);
    });
    await fc.assert(property, { ...SEARCH, numRuns, timeout: 10_000 });
    for (const status of usual) expect(seen.filter((met) => met === status).length, `${status}s`).to.be.above(2);
    expect(builtIns()).to.deep.equal(before);
  }
  const get = (start, rest) => rest.map((text) => [start + text]);

  it('query strings', () => {
    const names = (known) => fc.array(mostly(oneOf(known), oneOf(RESERVED)), { maxLength: 3 }).map(String);
    const number = oneOf(['1', '2', '0', '-1', '9'.repeat(30)]);
    const query = fc.record(
      {
        fields: names(['id', '*', 'parent.name', 'parts.*']),
        expand: names(['parent', 'parts.parent.parts']),
        sort: names(Object.keys(SAMPLES).flatMap((name) => [name, `-${name}`])),
        page: number,
        'per-page': number,
      },
      { requiredKeys: [] },
    );
    return answers(get('/items?', damaged(query.map(toForm))), [200, 400]);
  });

  it('filters in brackets', () =>
    answers(get('/items?', damaged(filter.map((value) => toForm({ filter: value })))), [200, 400, 422]));

  it('filters in JSON', () => {
    const json = damaged(filter.map((value) => JSON.stringify(value)));
    return answers(
      get(
        '/items?filter=',
        json.map((text) => encodeURIComponent(text.toWellFormed())),
      ),
      [200, 422],
    );
  });

  it('ids', () =>
    answers(
      get('/items/', damaged(oneOf(['1', '2/parent', '1/parts', '9223372036854775807', '1e0']))),
      [200, 404],
      [400],
    ));

  it('composite ids', () => {
    const id = oneOf(['a%2Fb%2Cc,2024-03-01,1', '%C3%A9%2C2024-03-02%2C2']);
    return answers(get('/stock/', damaged(id)), [200, 400, 404]);
  });

  it('cursors', async () => {
    const cursors = [];
    for (const name of Object.keys(SAMPLES)) {
      for (const sort of [name, `-${name}`]) {
        const { headers } = await shop.send(`/items?cursor=&per-page=1&sort=${sort}`);
        cursors.push([name, sort, headers['x-pagination-next-cursor']]);
      }
    }
    const paths = oneOf(cursors).chain(([name, sort, cursor]) => {
      const [order, values] = JSON.parse(Buffer.from(cursor, 'base64url'));
      const content = fc
        .tuple(valueOf(name), valueOf('id'))
        .map(([value, id]) => JSON.stringify([order, { ...values, id, [name]: value }]));
      const forged = damaged(content).map((text) => Buffer.from(text).toString('base64url'));
      return get(`/items?sort=${sort}&cursor=`, mostly(forged, damaged(fc.constant(cursor))));
    });
    await answers(paths, [200, 400]);
  });

  const partsOf = (value) => [...new URLSearchParams(toForm(value))].map(([name, text]) => [`name="${name}"`, text]);
  for (const [type, write, pieces] of [
    [JSON_TYPE, (value) => JSON.stringify(value), ['9007199254740993', 'null']],
    [FORM, toForm, ['[0]', '[9]']],
    [XML, (value) => toXml(value), [' nil="true"', '<item>', '<![CDATA[', '&#0;', ' xmlns:a="b"']],
    [MULTIPART, (value) => multipart(...partsOf(value)).toString(), ['\r\n', '\r\n--X-1', '; filename="a"']],
  ]) {
    it(`bodies of ${type}`, () => {
      const compressors = { identity: Buffer.from, gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };
      const requests = fc
        .tuple(
          oneOf([
            ['POST', '/items'],
            ['PATCH', '/items/3'],
          ]),
          damaged(record.map(write), [...PIECES, ...pieces]),
          mostly(fc.constant(type), damaged(fc.constant(`${type}; charset=gbk`))),
          mostly(fc.constant('identity'), oneOf(Object.keys(compressors))),
        )
        .map(([[method, path], text, declared, coding]) => [
          path,
          { method, type: declared, body: compressors[coding](text), headers: { 'Content-Encoding': coding } },
        ]);
      return answers(requests, [200, 201, 400, 422], [415]);
    });
  }

  for (const [name, scheme] of Object.entries(SCHEMES)) {
    it(`signatures of ${name}`, () => {
      const pieces = [...PIECES, '(', ')', '"@path"', ';req', ';expires=1', '?1', '@1', '%"a"', 'é', 'v1,'];
      const bodies = [
        [JSON_TYPE, '{"name":"a","amount":1}'],
        [FORM, 'name=a&amount=1'],
      ];
      const requests = fc.tuple(oneOf(bodies), fc.noBias(fc.nat(99))).chain(([[type, body], choice]) => {
        const url = `${shop.origin}/${name}/items?fields=id`;
        const signed = signRequest({
          scheme,
          secret: SECRET,
          keyId: 'k',
          url,
          body,
          headers: { 'content-type': type },
        });
        const parts = { ...signed.headers, query: new URL(signed.url).search.slice(1), body };
        const target = Object.keys(parts)[choice % Object.keys(parts).length];
        return damaged(fc.constant(parts[target]), pieces).map((text) => {
          const { query, body: sent, ...headers } = { ...parts, [target]: text };
          return [`/${name}/items?${query}`, { method: 'POST', headers, body: sent }];
        });
      });
      return answers(requests, [201, 401], [400, 415, 422], SEARCH.numRuns / 2);
    });
  }
});
