import { expect } from 'chai';
import express from 'express';
import iconv from 'iconv-lite';
import { ApiError } from '../../../lib/core/errors.js';
import { LongNumber } from '../../../lib/core/json.js';
import { bodyReader, FORM, JSON_TYPE, multipart, MULTIPART, XML } from './echo.js';

const { send, reads, refuses } = bodyReader(express);
const latin1 = (text) => Buffer.from(text, 'latin1');

describe('readBody', () => {
  describe('media types', () => {
    it('gives nothing for an empty body of any type', async () => {
      for (const type of [undefined, JSON_TYPE, 'image/png']) {
        expect(await send(type, '')).to.deep.equal({ body: undefined });
      }
    });

    it('reports the type, its parameters and whether leaves are text', async () => {
      const { body } = await send('Application/Vnd.Api+JSON; Ext="a b"', '[1]');
      expect(body).to.deep.include({ value: [1], textual: false, mediaType: 'application/vnd.api+json' });
      expect({ ...body.parameters }).to.deep.equal({ ext: 'a b' });
      for (const [type, content] of [
        [FORM, 'a=1'],
        ['text/xml', '<r><a>1</a></r>'],
        ['application/atom+xml', '<r><a>1</a></r>'],
        [MULTIPART, multipart(['name="a"', '1'])],
      ]) {
        expect((await send(type, content)).body).to.deep.include({ value: { a: '1' }, textual: true });
      }
    });

    it('says what is accepted', async () => {
      await refuses('application/pdf', '%PDF', 415, JSON_TYPE);
      await refuses(undefined, '{"a":1}', 415, 'has no Content-Type');
    });

    it('gives the fix for JSON or XML that is labelled as a form', async () => {
      await refuses(FORM, '{"a":"100%"}', 400, 'Content-Type: application/json');
      await refuses(FORM, '<r/>', 400, 'Content-Type: application/xml');
    });

    it("uses an app's own parser, and shows only errors that are meant for clients", async () => {
      const parsers = {
        'text/csv': (text) => text.split(','),
        'text/broken': () => JSON.parse('secret'),
        'text/strict': () => {
          throw new ApiError(422, 'No header row.');
        },
      };
      const formats = Object.entries(parsers).map(([type, parse]) => ({ mediaTypes: [type], parse }));
      const own = bodyReader(express, { formats });
      await own.reads('text/csv; charset=latin1', latin1('é,b'), ['é', 'b']);
      await own.refuses('text/strict', 'x', 422, 'No header row.');
      expect((await own.send('text/broken', 'x')).error.message).to.equal('The body is not valid text/broken.');
    });
  });

  describe('JSON', () => {
    it('keeps long numbers', () => reads(JSON_TYPE, '[9007199254740993]', [new LongNumber('9007199254740993')]));
    it('names a syntax error', () => refuses(JSON_TYPE, '{bad', 400, 'not valid JSON'));
  });

  describe('forms', () => {
    it('nests names', () => reads(FORM, 'item[title]=a+b&tags[]=%26', { item: { title: 'a b' }, tags: ['&'] }));
    it('ignores the blank lines that end a file', () => reads(FORM, 'a=1%0A \r\n  \r\n', { a: '1\n ' }));
    it('refuses a broken escape', () => refuses(FORM, 'a=5%', 400, '%25'));
  });

  describe('multipart', () => {
    const file = (name) => `name="photo"; filename="${name}"\r\nContent-Type: application/octet-stream`;

    it('nests names and keeps line breaks', () =>
      reads(MULTIPART, multipart(['name="a[é]"', '测\r\n'], ['name=b', ''], ['name="b"', '2']), {
        a: { é: '测\r\n' },
        b: ['', '2'],
      }));
    it('ignores an empty file input', () => reads(MULTIPART, multipart([file(''), ''], ['name="a"', '1']), { a: '1' }));

    it('refuses a file by name', async () => {
      await refuses(MULTIPART, multipart([file('a.png'), 'x'.repeat(200_000)]), 415, '"photo" is a file');
      await refuses(MULTIPART, multipart([file('a.png'), '']), 415, '"photo" is a file');
      await refuses(MULTIPART, multipart([file(''), 'x']), 415, '"photo" is a file');
    });

    it('refuses what it cannot read whole', async () => {
      const whole = multipart(['name="a"', '1']);
      await refuses('multipart/form-data', whole, 400, 'no boundary');
      await refuses(MULTIPART, whole.subarray(0, -9), 400, 'unexpected end');
      await refuses(MULTIPART, whole.toString().replaceAll('\r', ''), 400, 'CR LF');
      await refuses(MULTIPART, whole.toString().replace('Disposition', 'Other'), 400, 'Content-Disposition');
      await refuses(MULTIPART, multipart(['name="a"', '1\r\n--X-12']), 400, 'holds the boundary');
      await refuses(MULTIPART, multipart(['other="a"', '1']), 400, 'no name');
      await refuses(MULTIPART, multipart(['name="a"\r\nContent-Transfer-Encoding: base64', 'MQ==']), 415, 'unencoded');
    });
  });

  describe('XML', () => {
    for (const [xml, expected] of [
      ['\n<?xml version="1.0"?>\r\n<any>\n  <a> x </a><!-- note -->\n  <b/>\n</any>\n', { a: ' x ', b: '' }],
      ['<r><a>R&amp;B &#233;<![CDATA[<&>]]>&#13;</a></r>', { a: 'R&B é<&>\r' }],
      ['<r><item><a>1</a></item></r>', [{ a: '1' }]],
      ['<r><item key="a b">1</item><item>2</item></r>', { 'a b': '1', item: '2' }],
      ['<r><a>1</a><b>2</b><a>3</a></r>', { a: ['1', '3'], b: '2' }],
      ['<r><a nil="true"/><b xsi:nil="1"/><c nil="false">x</c></r>', { a: null, b: null, c: 'x' }],
      ['<r xmlns="urn:x" xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><a i:nil="true"/></r>', { a: null }],
      ['<r>\n</r>', ''],
    ]) {
      it(`reads ${JSON.stringify(xml)}`, () => reads(XML, xml, expected));
    }

    for (const [xml, cause] of [
      ['<!DOCTYPE r [<!ENTITY e "x">]><r>&e;</r>', 'DOCTYPE'],
      ['<r><a>1</r>', 'not valid XML'],
      ['<r>R&B</r>', 'not valid XML'],
      ['<r>&constructor;</r>', 'not valid XML'],
      ['<r/><r/>', 'not valid XML'],
      ['<r><a>x <b>y</b></a></r>', '"a" mixes text and elements'],
      ['<r id="1"/>', 'attribute "id"'],
      ['<r><a key="b"/></r>', 'attribute "key"'],
      ['<r><a nil="true">x</a></r>', 'nil but has content'],
      ['<r><a nil="yes"/></r>', 'neither true nor false'],
      ['<r><item/><item key="item"/></r>', 'with and without'],
    ]) {
      it(`refuses ${xml}`, () => refuses(XML, xml, 400, cause));
    }
  });

  describe('charsets', () => {
    for (const charset of ['utf-8', 'utf-16le', 'utf-16be', 'utf-32le']) {
      it(`lets the byte-order mark of ${charset} overrule the header`, async () => {
        const encode = (text) => iconv.encode(text, charset, { addBOM: true });
        await reads(`${JSON_TYPE}; charset=latin1`, encode('{"a":"测🎵"}'), { a: '测🎵' });
        await reads(XML, encode('<r><a>测🎵</a></r>'), { a: '测🎵' });
        await reads(FORM, encode('a=测%C3%A9'), { a: '测é' });
      });
    }

    for (const [charset, a] of [
      ['ISO-8859-1', 'é'],
      ['windows-1252', '€'],
      ['GBK', '测试'],
      ['gb18030', '🎵\uFFFD'],
      ['Shift_JIS', '表'],
    ]) {
      it(`reads ${charset}`, async () => {
        const encode = (text) => iconv.encode(text, charset);
        await reads(`${JSON_TYPE}; charset=${charset}`, encode(`{"a":"${a}"}`), { a });
        await reads(XML, encode(`<?xml version="1.0" encoding="${charset}"?><r><a>${a}</a></r>`), { a });
        await reads(`${FORM}; charset="${charset}"`, `a=${encode(a).toString('hex').replace(/../g, '%$&')}`, { a });
        await reads(`${MULTIPART}; charset=${charset}`, multipart(['name="a"', encode(a)]), { a });
        await reads(MULTIPART, multipart([`name="a"\r\nContent-Type: text/plain; charset=${charset}`, encode(a)]), {
          a,
        });
      });
    }

    it('finds the byte order of UTF-16 without a mark', async () => {
      await reads(`${JSON_TYPE}; charset=utf-16`, iconv.encode('["é"]', 'utf-16be'), ['é']);
      await reads(JSON_TYPE, iconv.encode('["é"]', 'utf-16le'), ['é']);
    });

    it('reads a character of which only the first byte is escaped', () =>
      reads(`${FORM}; charset=gbk`, 'a=%81A', { a: '丄' }));
    it('reads all of Latin-1', () => reads(`${FORM}; charset=iso-8859-1`, 'a=%80%81', { a: '€\x81' }));
    it('reads UTF-8 that declares UTF-16', () => reads(XML, '<?xml version="1.0" encoding="utf-16"?><r>é</r>', 'é'));

    it('refuses bytes that are invalid in the charset', async () => {
      await refuses(JSON_TYPE, latin1('"é"'), 400, 'not valid utf-8');
      await refuses(`${JSON_TYPE}; charset=us-ascii`, '"é"', 400, 'not valid us-ascii');
      await refuses(`${JSON_TYPE}; charset=gbk`, latin1('"\xff"'), 400, 'not valid gbk');
      await refuses(JSON_TYPE, Buffer.from('\uFEFF"\uD800"', 'utf16le'), 400, 'not valid utf-16le');
      await refuses(FORM, 'a=%E9', 400, 'not valid utf-8');
      await refuses(`${FORM}; charset=gbk`, 'a=%B2', 400, 'not valid gbk');
      const part = ['name="a"\r\nContent-Type: text/plain; charset=utf-8', latin1('é')];
      await refuses(MULTIPART, multipart(part), 400, '"a" is not valid utf-8');
    });

    it('refuses an unknown charset', async () => {
      for (const charset of ['klingon', 'base64', 'utf-7', 'constructor', '__proto__']) {
        await refuses(`${JSON_TYPE}; charset=${charset}`, '{}', 415, 'Use UTF-8');
      }
    });
  });

  describe('limits', () => {
    const nested = (levels) => [
      [JSON_TYPE, `${'['.repeat(levels)}1${']'.repeat(levels)}`],
      [JSON_TYPE, `${'['.repeat(levels)}9007199254740993${']'.repeat(levels)}`],
      [XML, `${'<a>'.repeat(levels + 1)}${'</a>'.repeat(levels + 1)}`],
      [FORM, `a${'[a]'.repeat(levels - 1)}=1`],
    ];

    it('nesting', async () => {
      for (const [type, content] of nested(32)) expect(await send(type, content)).to.have.property('body');
      for (const [type, content] of [...nested(33), ...nested(100_000)]) {
        await refuses(type, content, 400, '32 (limits.nesting)');
      }
    });

    it('parameters', async () => {
      const small = bodyReader(express, { limits: { parameters: 2 } });
      const field = ['name="a"', '1'];
      await small.reads(MULTIPART, multipart(field, field), { a: ['1', '1'] });
      await small.refuses(MULTIPART, multipart(field, field, field), 400, '2 (limits.parameters)');
      await small.refuses(FORM, 'a&b&c', 400, '2 (limits.parameters)');
    });

    it('listValues, which holds for forms but not for JSON', async () => {
      const small = bodyReader(express, { limits: { listValues: 1 } });
      await small.refuses(FORM, 'a[]=1&a[]=2', 400, '1 (limits.listValues)');
      await small.reads(JSON_TYPE, '[1,2]', [1, 2]);
    });
  });

  it('keeps __proto__ as an ordinary member of JSON and XML, and refuses it in forms', async () => {
    const expected = JSON.parse('{"__proto__":{"a":"1"}}');
    await reads(JSON_TYPE, JSON.stringify(expected), expected);
    await reads(XML, '<r><__proto__><a>1</a></__proto__></r>', expected);
    await refuses(FORM, '__proto__[a]=1', 400, '__proto__');
    await refuses(MULTIPART, multipart(['name="__proto__[a]"', '1']), 400, '__proto__');
    expect({}).not.to.have.property('a');
  });
});
