import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { checkBounds } from '../../lib/core/bounds.js';
import { FIELD_TYPES } from '../../lib/core/field.js';
import { LongNumber } from '../../lib/core/json.js';
import { Invalid, readValue } from '../../lib/core/values.js';

const UUID = '123e4567-e89b-12d3-a456-426614174000';

/** For each field: `[wire form, ...other spellings]` of what it accepts, and what it refuses. */
const CASES = [
  [{ type: 'string' }, [[' a '], ['']], [1, true, ['a'], '\uD800']],
  [{ type: 'string', values: ['a'] }, [['a']], ['A']],
  [
    { type: 'integer' },
    [
      [12, ' 12 ', '+012', '12.0', '1.2e1', 12n, '\u00A012'],
      [0, -0, '-0'],
      ['9007199254740993', new LongNumber('9007199254740993')],
    ],
    ['', 1.5, '1,000', '1 000', '0x10', '12a', true, [1], 2 ** 53, { value: '1' }, '1.000'],
  ],
  [
    { type: 'decimal', scale: 2 },
    [['0.50', 0.5, '.5', '5e-1', ' 0.500 '], ['0.00', '-0.0'], ['-12.00', -12, '-12.'], ['0.125'], ['0.0000001', 1e-7]],
    ['', '.', '1,5', '$1', '1e999', NaN, Infinity, 2 ** 53, true],
  ],
  [
    { type: 'float' },
    [
      [1.5, ' 1.5', '15E-1'],
      [1e300, new LongNumber('1e300')],
    ],
    ['', 'NaN', 'Infinity', '1e400', '1,5'],
  ],
  [
    { type: 'boolean' },
    [
      [true, 1, '1', 'TRUE', ' on', 'Yes', 't', 'Y'],
      [false, 0, '0', 'False', 'off', 'no', 'f', 'N'],
    ],
    ['', 2, 'maybe'],
  ],
  [
    { type: 'date' },
    [
      ['2024-03-01', '2024/3/1', '2024.03.01', '2024-03-01T00:00:00.000Z', new Date('2024-03-01')],
      ['2000-02-29'],
      ['0001-01-01'],
    ],
    [
      '01/03/2024',
      '2024-03/01',
      '1900-02-29',
      '2024-13-01',
      '0000-01-01',
      '2024-03-01T23:00:00Z',
      20240301,
      new Date(NaN),
    ],
  ],
  [
    { type: 'time' },
    [['09:05:00', '9:05', '09:05:00.000'], ['09:05:00.120', '09:05:00,12'], ['09:05:00.000100']],
    ['24:00', '9:60', '9', '09:05Z'],
  ],
  [
    { type: 'datetime' },
    [
      ['2024-03-31T02:30:00', '2024-03-31 2:30', '2024-03-31t02:30:00z'],
      ['2024-03-01T00:00:00', '2024-03-01'],
    ],
    ['2024-03-01T12:00:00+02:00', 1709294400],
  ],
  [
    { type: 'timestamp' },
    [
      [
        '2024-03-01T12:00:00Z',
        '2024-03-01 12:00',
        '2024-03-01 12:00:00 UTC',
        '2024-03-01T17:30+05:30',
        '2024-03-01 07:00:00 -0500',
        new Date('2024-03-01T12:00Z'),
      ],
      ['2024-02-29T23:00:00.123456Z', '2024-03-01 01:00:00.123456+02'],
    ],
    ['2024-03-01T12:00:00 02:00', '2024-03-01T12:00+24:00', '0001-01-01T00:00+01:00', '9999-12-31T23:59-01:00'],
  ],
  [{ type: 'uuid' }, [[UUID, UUID.toUpperCase(), UUID.replaceAll('-', '')]], [UUID.slice(1), 1]],
  [{ type: 'objectId' }, [['ab'.repeat(12), 'AB'.repeat(12)]], ['twelve chars', { $ne: null }]],
  [
    { type: 'binary' },
    [['+/8=', '-_8', '+/\r\n8=', Uint8Array.of(251, 255)], ['']],
    [' /8=', 'A', 'A=B', '=', 'AAAA=', 1],
  ],
  [
    { type: 'json' },
    [[{ a: [0.1] }, { a: [new LongNumber('0.10000000000000001')] }], [1e21, new LongNumber('1e21')], ['{}']],
    [{ a: [new LongNumber('9007199254740993')] }, new LongNumber('1e400')],
  ],
  [
    { type: 'array', items: { type: 'integer' } },
    [
      [
        [1, null, [2]],
        ['1', null, ['2']],
      ],
    ],
    ['1', ['x'], [['x']]],
  ],
  [{ type: 'scalar' }, [['01'], [1.5]], [true, {}, NaN]],
];

describe('readValue', () => {
  for (const [field, accepted, refused] of CASES) {
    it(`reads ${JSON.stringify(field)}`, () => {
      for (const spellings of accepted) {
        for (const input of spellings) expect(readValue(field, input), inspect(input)).to.deep.equal(spellings[0]);
      }
      for (const input of refused) expect(readValue(field, input), inspect(input)).to.be.instanceOf(Invalid);
    });
  }

  it('never throws, and accepts its own results unchanged', () => {
    const numeric = fc.string({ unit: fc.constantFrom(...'0019.e+- :') });
    const input = fc.oneof(fc.jsonValue(), numeric, fc.date(), fc.bigInt()).filter((value) => value !== null);
    fc.assert(
      fc.property(fc.constantFrom(...FIELD_TYPES), input, (type, given) => {
        const value = readValue({ type }, given);
        if (value instanceof Invalid || checkBounds({ type }, value)) return;
        expect(readValue({ type }, value)).to.deep.equal(value);
      }),
      { seed: 1, numRuns: 5000 },
    );
  });

  it('moves a timestamp to UTC as Date does', () => {
    const date = fc.date({ min: new Date('0002-01-01'), max: new Date('9998-01-01'), noInvalidDate: true });
    fc.assert(
      fc.property(date, fc.constantFrom('+05:45', '-11:00', '+14:00'), (local, zone) => {
        const text = local.toISOString().replace('Z', zone);
        expect(readValue({ type: 'timestamp' }, text)).to.equal(new Date(text).toISOString().replace('.000', ''));
      }),
      { seed: 2 },
    );
  });
});

describe('checkBounds', () => {
  for (const [field, fits, exceeds, reason] of [
    [{ type: 'string', maxLength: 2 }, '🎵🎵', 'abc', 'at most 2 characters'],
    [{ type: 'binary', maxLength: 2 }, 'AAA=', 'AAAA', 'at most 2 bytes'],
    [{ type: 'integer' }, '9223372036854775807', '9223372036854775808', 'to 9223372036854775807'],
    [{ type: 'integer', min: 0, max: 255 }, 0, -1, 'from 0 to 255'],
    [{ type: 'decimal', precision: 4, scale: 2 }, '-99.99', '100.00', '2 digits before'],
    [{ type: 'decimal', precision: 2, scale: 2 }, '0.99', '0.999', '2 digits after'],
    [{ type: 'array', items: { type: 'string', maxLength: 1 } }, ['a', null], [['ab']], 'an entry that'],
  ]) {
    it(`holds ${JSON.stringify(field)} to its limit`, () => {
      expect([checkBounds(field, fits), checkBounds(field, null)]).to.deep.equal([undefined, undefined]);
      expect(checkBounds(field, exceeds).reason).to.include(reason);
    });
  }
});
