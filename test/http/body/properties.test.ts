import { expect } from 'chai';
import express from 'express';
import fc from 'fast-check';
import { toXml } from '../../../lib/formats/xml-writer.js';
import { bodyReader, FORM, JSON_TYPE, multipart, MULTIPART, XML } from './echo.js';

const { send, reads } = bodyReader(express);
const awkward = fc.constantFrom(...' \t\r\n&<>"\'%+=\\\0\uFEFF\uFFFD\u2028\x85', '&amp;', ']]>', 'item', '__proto__');
const text = fc.string({ unit: fc.oneof(awkward, fc.string({ unit: 'binary', maxLength: 1 })) });
const xmlText = text.map((value) => value.replace(/[^\t\n\r -\uFFFD]/g, ''));

describe('readBody with generated input', () => {
  it('gives any text back from JSON, forms and multipart', () =>
    fc.assert(
      fc.asyncProperty(text, async (a) => {
        await reads(JSON_TYPE, JSON.stringify({ a }), { a });
        await reads(FORM, new URLSearchParams({ a }).toString(), { a });
        await reads(MULTIPART, multipart(['name="a"', a]), { a });
      }),
      { seed: 1, numRuns: 80 },
    ));

  it('is the inverse of toXml', () => {
    const { record } = fc.letrec((tie) => ({
      value: fc.oneof({ maxDepth: 3 }, xmlText, fc.constant(null), tie('list'), tie('record')),
      list: fc.array(tie('value'), { minLength: 1, maxLength: 3 }),
      record: fc.dictionary(fc.oneof(xmlText, fc.constantFrom('a', 'item')), tie('value'), { minKeys: 1, maxKeys: 3 }),
    }));
    return fc.assert(
      fc.asyncProperty(record, fc.boolean(), (data, pretty) => reads(XML, toXml(data, { pretty }), data)),
      { seed: 2, numRuns: 150 },
    );
  });

  for (const [type, sample] of [
    [JSON_TYPE, '{"a":[1,9007199254740993,"é"],"__proto__":{"polluted":1e400}}'],
    [FORM, 'a[0][b]=%C3%A9&constructor[prototype][polluted]=1&c[]=x+y'],
    [XML, '<?xml version="1.0" encoding="utf-8"?><r><__proto__><item key="polluted">&lt;</item></__proto__></r>'],
    [
      MULTIPART,
      multipart(
        ['name="a[b]"\r\nContent-Type: text/plain; charset=gbk', '1'],
        ['name="f"; filename=""\r\nContent-Type: application/octet-stream', ''],
      ),
    ],
  ]) {
    it(`reads damaged ${type} or answers 4xx`, async () => {
      const edit = fc.tuple(fc.nat(sample.length), fc.nat(3), fc.uint8Array({ maxLength: 2 }));
      const charset = fc.constantFrom(
        '',
        '',
        '',
        '; charset=gbk',
        '; charset=utf-16',
        '; charset=utf-32',
        '; charset=',
      );
      await fc.assert(
        fc.asyncProperty(fc.array(edit, { maxLength: 3 }), charset, async (edits, parameter) => {
          const bytes = [...Buffer.from(sample)];
          for (const [at, removed, added] of edits) bytes.splice(at, removed, ...added);
          const { error } = await send(type + parameter, bytes);
          if (error) expect(`${error.name} ${error.status}`, error.stack).to.be.oneOf(['ApiError 400', 'ApiError 415']);
          expect({}).not.to.have.property('polluted');
        }),
        { seed: 3, numRuns: 200 },
      );
    });
  }
});
