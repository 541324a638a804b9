import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { parse as parseCsv } from 'csv-parse/sync';
import fc from 'fast-check';
import { parse as parseHtml } from 'parse5';
import { SaxesParser } from 'saxes';
import { ALL_FORMATS, blogIn } from '../support/formats.js';
import { listening } from '../support/listening.js';

const PIECES = [
  '<',
  '>',
  '&',
  '"',
  "'",
  '&amp;',
  '&#13;',
  ']]>',
  '<!--',
  '</td>',
  '\r',
  '\n',
  '\r\n',
  '\t',
  ' ',
  ',',
  ';',
  '=',
  '-',
  '\\',
  '%',
  '+',
  '\u2028',
  '\uFEFF',
  'null',
];
// XML and HTML have no way to write the other control characters.
const character = fc
  .string({ unit: 'binary', minLength: 1, maxLength: 1 })
  .filter((text) => !/[\p{Cc}\uFFFE\uFFFF]/u.test(text));
const texts = fc.string({ unit: fc.oneof(fc.constantFrom(...PIECES), character), maxLength: 12 });

function xmlText(xml) {
  const parser = new SaxesParser();
  let text = '';
  let isInside = false;
  parser.on('opentag', ({ name }) => (isInside = name === 'label'));
  parser.on('closetag', () => (isInside = false));
  parser.on('text', (part) => isInside && (text += part));
  parser.write(xml).close();
  return text;
}

const find = (node, name) =>
  node.nodeName === name ? node : node.childNodes?.map((child) => find(child, name)).find(Boolean);

const READERS = {
  json: (text) => JSON.parse(text).label,
  hal: (text) => JSON.parse(text).label,
  jsonapi: (text) => JSON.parse(text).data.attributes.label,
  jsonp: (text) => runInNewContext(text, { read: ({ label }) => label }),
  xml: xmlText,
  html: (text) =>
    find(parseHtml(text), 'td')
      .childNodes.map(({ value }) => value)
      .join(''),
  csv: (text) => parseCsv(text)[1][0],
};

const escapeXml = (text) => text.replace(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`);
const WRITERS = [
  (label) => ['application/json', JSON.stringify({ label })],
  (label) => ['application/vnd.api+json', JSON.stringify({ data: { type: 'tags', id: '1', attributes: { label } } })],
  (label) => ['application/x-www-form-urlencoded', String(new URLSearchParams({ label }))],
  (label) => ['application/xml', `<tag><label>${escapeXml(label)}</label></tag>`],
];

describe('any text', () => {
  it('comes back the same in every format, but for the quote that disarms a formula in CSV', async () => {
    const url = `${await listening((await blogIn(ALL_FORMATS)).app)}/tags/1`;
    const property = fc.asyncProperty(texts, fc.constantFrom(...WRITERS), async (label, write) => {
      const [type, body] = write(label);
      const saved = await fetch(url, { method: 'PATCH', headers: { 'content-type': type }, body });
      expect(saved.status, await saved.text()).to.equal(200);
      for (const [name, read] of Object.entries(READERS)) {
        const query = name === 'jsonapi' ? '' : 'fields=label&callback=read';
        const back = read(await (await fetch(`${url}?_format=${name}&${query}`)).text());
        expect(back, name).to.be.oneOf(
          name === 'csv' && /^\s|^[=+@＝＋－＠-]/.test(label) ? [label, `'${label}`] : [label],
        );
      }
    });
    await fc.assert(property, { seed: 20261218, numRuns: 80 });
  });
});
