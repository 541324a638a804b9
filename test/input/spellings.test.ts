import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import iconv from 'iconv-lite';
import { FORM, JSON_TYPE, multipart, MULTIPART, XML } from '../http/body/echo.js';
import { causeOf } from './client.js';
import { serveShop } from './serve.js';

const NOON = '2024-03-01T12:00:00Z';

describe('bodies as programs write them', () => {
  const shop = serveShop();

  async function stores(type, body, expected, headers) {
    const answer = await shop.send('/items?expand=parts&fields=*,parts.name', { type, body, headers });
    expect(answer.status, answer.text).to.equal(201);
    expect(answer.body).to.deep.include(expected);
  }

  async function refuses(type, body, status, cause, headers) {
    const answer = await shop.send('/items', { type, body, headers });
    expect(answer.status, answer.text).to.equal(status);
    expect(causeOf(answer)).to.include(cause);
  }

  it('curl -d with a file from Notepad', () =>
    stores(FORM, '\uFEFFname=Café&amount= 12 \r\n', { name: 'Café', amount: 12 }));

  it("Python's urlencode and json.dumps", async () => {
    const expected = { active: true, weight: 1e-7, sent: NOON };
    await stores(FORM, 'active=True&weight=1e-07&sent=2024-03-01+13%3A00%3A00%2B01%3A00', expected);
    await stores(JSON_TYPE, '{"name": "\\u00e9\\ud83c\\udfb5", "amount": 12.0}', { name: 'é🎵', amount: 12 });
    await refuses(FORM, 'amount=None', 422, 'amount must be an integer');
    await refuses(JSON_TYPE, '{"weight": NaN}', 400, 'not valid JSON');
  });

  it("Node's fetch with FormData and URLSearchParams", async () => {
    const fields = { name: '测 +🎵', active: true, sent: new Date(NOON), 'extra[say "hi"]': 1, day: '' };
    const expected = { name: '测 +🎵', active: true, sent: NOON, extra: { 'say "hi"': '1' }, day: null };
    for (const body of [new FormData(), new URLSearchParams()]) {
      for (const [name, value] of Object.entries(fields)) body.append(name, value);
      const answer = await fetch(`${shop.origin}/items`, { method: 'POST', body });
      expect(await answer.json()).to.deep.include(expected);
    }
  });

  it("PHP's http_build_query, whose numeric keys are names in a JSON column", async () => {
    await stores(FORM, 'active=0&parts%5B3%5D%5Bname%5D=a', { active: false, parts: [{ name: 'a' }] });
    await stores(FORM, 'extra%5B0%5D=a&extra%5B1%5D=b', { extra: ['a', 'b'] });
    await stores(FORM, 'extra[sales][2023]=a&extra[sales][2024][7]=b', {
      extra: { sales: { 2023: 'a', 2024: { 7: 'b' } } },
    });
  });

  it("jQuery's param", () =>
    stores(
      `${FORM}; charset=UTF-8`,
      'extra%5B%5D=a&amount=&sent=Fri%20Mar%2001%202024%2013%3A00%3A00%20GMT%2B0100%20(Mitteleurop%C3%A4ische%20Normalzeit)',
      { extra: ['a'], amount: null, sent: NOON },
    ));

  it('Windows PowerShell', async () => {
    const json = '{\r\n    "name":  "Caf\xE9 \\u0026 Co",\r\n    "sent":  "\\/Date(1709294400000)\\/"\r\n}\r\n';
    await stores(JSON_TYPE, Buffer.from(`\uFEFF${json}`, 'utf16le'), { name: 'Café & Co', sent: NOON });
    await refuses(JSON_TYPE, Buffer.from(json, 'latin1'), 400, 'charset=iso-8859-1');
  });

  it(".NET's XmlSerializer and MultipartFormDataContent", async () => {
    const xml = `<?xml version="1.0" encoding="utf-16"?>\r
<Item xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema">\r
  <name>é</name>\r\n  <amount xsi:nil="true" />\r\n  <day>2024-03-01T00:00:00</day>\r\n</Item>`;
    await stores(`${XML}; charset=utf-8`, xml, { name: 'é', amount: null, day: '2024-03-01' });
    const name = `=?utf-8?B?${Buffer.from('extra[größe]').toString('base64')}?=`;
    const parts = multipart(
      ['name=active\r\nContent-Type: text/plain; charset=utf-8', 'True'],
      [`name="${name}"`, 'L'],
    );
    await stores('multipart/form-data; boundary="X-1"', parts, { active: true, extra: { größe: 'L' } });
  });

  it("Java's JAXB, URLEncoder and UTF-16", async () => {
    await stores(XML, '<item><day>2024-03-01+08:00</day></item>', { day: '2024-03-01' });
    await stores(`${FORM};charset=GB2312`, 'name=%B2%E2+%CA%D4&weight=1.0E10', { name: '测 试', weight: 1e10 });
    const text = iconv.encode('Café', 'utf-16be', { addBOM: true });
    await stores(MULTIPART, multipart(['name="name"\r\nContent-Type: text/plain; charset=UTF-16', text]), {
      name: 'Café',
    });
  });

  it('headers in any case', () =>
    stores(
      undefined,
      gzipSync(iconv.encode('{"name":"测"}', 'gbk')),
      { name: '测' },
      {
        'CONTENT-type': 'Application/JSON ; CharSet="GBK"',
        'content-ENCODING': 'GZip',
      },
    ));

  it('UTF-32 without a mark', async () => {
    for (const charset of ['utf-32le', 'utf-32be']) {
      await stores(JSON_TYPE, iconv.encode('{"name":"é🎵"}', charset), { name: 'é🎵' });
    }
  });

  it('each name and form of a compression', async () => {
    for (const [coding, compress] of [
      ['x-gzip', gzipSync],
      ['deflate', deflateSync],
      ['deflate', deflateRawSync],
    ]) {
      await stores(JSON_TYPE, compress('{"name":"a"}'), { name: 'a' }, { 'Content-Encoding': coding });
    }
    await refuses(JSON_TYPE, gzipSync('{}'), 400, 'Content-Encoding: gzip');
  });

  describe('multipart from a template', () => {
    const body = multipart(['name="name"', 'a'], ['name="amount"', '1']).toString();

    it('keeps the first field, whatever blank stands before it', async () => {
      for (const start of ['\uFEFF', '\n', '  ', 'A preamble.\r\n']) {
        await stores(MULTIPART, start + body, { name: 'a', amount: 1 });
      }
    });

    it('refuses a boundary that would hide a field', async () => {
      await refuses(MULTIPART, `A preamble.\n${body}`, 400, 'CR LF');
      await refuses(MULTIPART, body.replace('a\r\n--', 'a\n--'), 400, 'CR LF');
    });
  });

  for (const sent of [
    '2024-03-01T13:00:00.0000000+01:00',
    '2024-03-01T13:00+01:00[Europe/Paris]',
    '2024-03-01T12:00Z[UTC]',
    'Fri, 01 Mar 2024 12:00:00 GMT',
    '1 Mar 2024 07:00:00 -0500',
    'Sat Mar 02 2024 01:00:00 GMT+1300',
    '/Date(1709294400000+0100)/',
  ]) {
    it(`the instant ${sent}`, () => stores(JSON_TYPE, JSON.stringify({ sent }), { sent: NOON }));
  }

  for (const [type, body, cause] of [
    [FORM, 'sent=2024-03-01T13:00:00+01:00', '+ is %2B'],
    [FORM, 'sent=Fri, 30 Feb 2024 12:00:00 GMT', 'such as 2024-03-01T12:00:00Z'],
    [FORM, 'sent=Fri, 01 Mar 2024 12:00:00 CST', 'such as 2024-03-01T12:00:00Z'],
    [FORM, 'sent=/Date(999999999999999)/', 'such as 2024-03-01T12:00:00Z'],
    [FORM, 'edited=/Date(1709294400000)/', 'such as 2024-03-01T12:00:00'],
    [FORM, 'price=1.500', 'no thousands separator'],
    [FORM, 'active=0&active=1', 'several values'],
    [JSON_TYPE, '{"extra":{"id":9007199254740993}}', 'extra holds "9007199254740993"'],
    [FORM, 'extra=[1e400]', 'Send it as a string'],
  ]) {
    it(`refuses ${body}`, () => refuses(type, body, 422, cause));
  }

  it('numbers that only look like those refused', () =>
    stores(JSON_TYPE, '{"price":1.500,"amount":9007199254740993,"extra":["9007199254740993",6.02e23,"\\"1e400"]}', {
      price: '1.50',
      amount: '9007199254740993',
      extra: ['9007199254740993', 6.02e23, '"1e400'],
    }));
});

describe('URLs as programs write them', () => {
  const shop = serveShop();

  for (const [who, path, expected] of [
    ['PHP', '/items?filter%5Bid%5D%5Bin%5D%5B0%5D=1&filter%5Bid%5D%5Bin%5D%5B1%5D=3&sort=-id%2Cname', [3, 1]],
    ['jQuery', '/items?filter%5Bid%5D%5Bin%5D%5B%5D=2&_=1709294400000', [2]],
    ['axios', '/items?filter[name][in][]=a,b&filter[day][gt]=2024-03-01T00:00:00.000Z', [2]],
    ['Python', '/items?filter%5Bid%5D=1&filter%5Bid%5D=2&filter%5Bactive%5D=False', [2]],
    ['Python with JSON', '/items?filter=%7B%22name%22%3A+%22Caf%5Cu00e9%22%7D', [1]],
    ['.NET', '/items?filter%5bname%5d=Caf%c3%a9&filter%5bsent%5d=2024-03-01T13%3a00%3a00.0000000%2b01%3a00', [1]],
    ['a person', '/items/?page=+1+&per-page=%202&sort=+id,&filter[price][gt]=+9.49+&', [1, 2]],
  ]) {
    it(who, async () => expect((await shop.send(path)).body.map(({ id }) => id)).to.deep.equal(expected));
  }

  it('ids with a trailing slash or spaces', async () => {
    for (const path of ['/items/1/', '/items/%201%20', '/items/2/parent/']) {
      expect((await shop.send(path)).body).to.include({ id: 1 });
    }
    expect((await shop.send('/stock/a%2fb%2cc,2024-3-1,%201/')).body).to.include({ note: 'first' });
  });

  for (const [query, cause] of [
    ['filter[name][in]=Caf%C3%A9,Tea', 'Repeat the parameter'],
    ['filter[id][nin]=1,2', 'Repeat the parameter'],
    ['filter[name][in]=["Tea"]', 'Repeat the parameter'],
    ['filter[sent][gt]=2024-03-01T13:00:00+01:00', '+ is %2B'],
    ['filter[price]=9,5', 'such as 1234.5'],
  ]) {
    it(`refuses ?${query}`, async () => {
      const answer = await shop.send(`/items?${query}`);
      expect(answer.status).to.equal(422);
      expect(causeOf(answer)).to.include(cause);
    });
  }
});
