import { expect } from 'chai';
import fc from 'fast-check';
import { LongNumber, parseJson, withoutLongNumbers } from '../../lib/core/json.js';

describe('parseJson', () => {
  for (const digits of ['9007199254740993', '-9007199254740992', '0.12345678901234567891', '1e21', '1E400', '1e-400']) {
    it(`keeps every digit of ${digits}`, () => {
      const long = new LongNumber(digits);
      expect([digits, `[0,\n ${digits}]`, `{"a": ${digits}}`].map(parseJson)).to.deep.equal([
        long,
        [0, long],
        { a: long },
      ]);
    });
  }

  it('leaves exact numbers as numbers', () => {
    expect(parseJson('[9007199254740991,1e3,0.30000000000000004]')).to.deep.equal([2 ** 53 - 1, 1000, 0.1 + 0.2]);
  });

  it("never takes a client's object for a long number", () => {
    const [imitation, heir] = parseJson('[{"isLosslessNumber":true,"value":"1"},{"__proto__":9007199254740993}]');
    expect(imitation).not.to.be.instanceOf(LongNumber);
    expect(heir).not.to.be.instanceOf(LongNumber);
    expect(Object.keys(heir)).to.deep.equal(['__proto__']);
  });

  it('lets the last of two equal names win, with or without long numbers', () => {
    expect(parseJson('{"a":1e400,"a":null}')).to.deep.equal({ a: null });
  });

  it('reads everything else as JSON.parse does', () => {
    fc.assert(
      fc.property(fc.json({ stringUnit: 'binary' }), (text) => {
        const [, value] = parseJson(`[9007199254740993,${text}]`);
        const rounded = JSON.stringify(value, (_, entry) =>
          entry instanceof LongNumber ? Number(entry.value) : entry,
        );
        expect(rounded).to.equal(JSON.stringify(JSON.parse(text)));
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('withoutLongNumbers', () => {
  it('gives text where a number would be wrong, and rounds fractions', () => {
    const value = parseJson('{"a":[9007199254740993,1e400,0.10000000000000000001]}');
    expect(withoutLongNumbers(value)).to.deep.equal({ a: ['9007199254740993', '1e400', 0.1] });
  });
});
