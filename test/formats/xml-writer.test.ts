import { expect } from 'chai';
import fc from 'fast-check';
import { SaxesParser } from 'saxes';
import { create } from 'xmlbuilder2';
import { toXml } from '../../lib/formats/xml-writer.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
const xmlOf = (data, options) => toXml(data, options).replace(DECLARATION, '').trimEnd();

describe('toXml', () => {
  it('writes records, lists and null', () => {
    expect(toXml({ id: 1, ok: true, tags: ['a', null], none: [], 名前: '' })).to.equal(
      `${DECLARATION}<response><id>1</id><ok>true</ok><tags><item>a</item><item nil="true"/></tags>` +
        '<none></none><名前></名前></response>\n',
    );
  });

  it('puts a key that is no XML name, or is `item`, in an attribute', () => {
    for (const key of ['1', 'a b', 'a:b', '@a', '#text', '', 'item']) {
      expect(xmlOf({ [key]: 1 })).to.equal(`<response><item key="${key}">1</item></response>`);
    }
    expect(xmlOf({ '"<\t\n': null })).to.equal('<response><item key="&quot;&lt;&#9;&#10;" nil="true"/></response>');
  });

  it('escapes text, and replaces what XML forbids', () => {
    expect(xmlOf(' &amp; R&D; ]]>\r\n🎵')).to.equal('<response> &amp;amp; R&amp;D; ]]&gt;&#13;\n🎵</response>');
    expect(xmlOf('\0\x1b\uD800\uFFFF')).to.equal(`<response>${'\uFFFD'.repeat(4)}</response>`);
  });

  it('writes the data that JSON.stringify would', () => {
    const list = [undefined, NaN, () => 1, new Date(NaN), Object('s'), { toJSON: (key) => key }, new Map()];
    const data = { at: new Date(0), gone: undefined, symbol: Symbol(), zero: -0, list, bytes: Buffer.of(1) };
    expect(toXml(data)).to.equal(toXml(JSON.parse(JSON.stringify(data))));
    expect(xmlOf(2n ** 64n)).to.equal('<response>18446744073709551616</response>');
  });

  it('takes names, and indents as xmlbuilder2 does', () => {
    const reference = create().ele('rows').ele('row').ele('a').txt('1').up().ele('b').att('nil', 'true');
    expect(xmlOf([{ a: 1, b: null }], { root: 'rows', item: 'row', pretty: true })).to.equal(
      reference.end({ headless: true, prettyPrint: true }),
    );
  });

  it('writes any key and text so that a strict parser reads them back', () => {
    const unit = fc.oneof(fc.nat(0x7f), fc.nat(0x3100), fc.nat(0x10ffff)).map((code) => String.fromCodePoint(code));
    const allowed = (text) => text.toWellFormed().replace(/[^\t\n\r -\uFFFD]/g, '\uFFFD');
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 3 }), fc.string({ unit }), (key, text) => {
        const seen = { key: '', text: '' };
        const parser = new SaxesParser({ xmlns: true });
        parser.on('opentag', ({ name, attributes }) => (seen.key = attributes.key?.value ?? name));
        parser.on('text', (characters) => (seen.text += characters));
        parser.write(xmlOf({ [key]: text })).close();
        expect(seen).to.deep.equal({ key: allowed(key), text: allowed(text) });
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});
