import type { Field, FieldType } from '../core/field.js';

interface Sample {
  readonly field?: Omit<Field, 'type'>;
  /** Values in the order that every storage must give them. */
  readonly ascending: readonly unknown[];
  /** Values whose order is the storage's own business. */
  readonly unordered?: readonly unknown[];
}

export const AWKWARD_TEXT = [
  "O'Brien",
  '"; drop table x; --',
  'back\\slash',
  '100% _sure_',
  '? $1 :name @p',
  '$title',
  '{"$ne":null}',
  'a,b/c.d',
  ' padded ',
  'line\r\nbreak\ttab',
  'Ünï 漢字 😀',
  'null',
  '007',
  '2024-03-01',
  '__proto__',
];

/** Chosen so that comparing them as text, or as JavaScript numbers, goes wrong. */
export const SAMPLES: Readonly<Record<FieldType, Sample>> = {
  string: {
    field: { maxLength: 100 },
    ascending: ['a', 'ab', 'b'],
    unordered: ['', '😀'.repeat(100), ...AWKWARD_TEXT],
  },
  integer: {
    ascending: [
      '-9223372036854775808',
      -10,
      -9,
      0,
      9,
      10,
      2 ** 31,
      Number.MAX_SAFE_INTEGER,
      '9007199254740992',
      '9007199254740993',
      '9223372036854775807',
    ],
  },
  decimal: {
    field: { precision: 12, scale: 2 },
    ascending: ['-10.00', '-9.55', '-9.50', '0.00', '0.10', '9.99', '10.00', '9999999999.99'],
  },
  float: { ascending: [-1.5, 0, 1e-7, 0.1 + 0.2, 9, 10, 1e100] },
  boolean: { ascending: [false, true] },
  date: { ascending: ['1899-12-31', '1970-01-01', '2024-02-29', '9999-12-31'] },
  time: { ascending: ['00:00:00', '09:30:00', '09:30:00.050', '23:59:59'] },
  // Clocks in New York and in Berlin skip the two half hours in March.
  datetime: {
    ascending: ['1969-12-31T23:59:59', '2024-03-10T02:30:00', '2024-03-31T02:30:00', '2024-03-31T02:30:00.500'],
  },
  timestamp: {
    ascending: ['1999-12-31T23:59:59Z', '2024-10-27T00:30:00Z', '2024-10-27T00:30:00.007Z', '2024-10-27T01:30:00Z'],
  },
  uuid: {
    ascending: ['0b7e6f0a-51c4-4d0e-9a53-000000000009', '0b7e6f0a-51c4-4d0e-9a53-00000000000a'],
    unordered: ['f81d4fae-7dec-11d0-a765-00a0c91e6bf6'],
  },
  objectId: { ascending: ['000000000000000000000009', '65e1c3a0f1d2c3b4a5968778', 'ffffffffffffffffffffffff'] },
  binary: { field: { maxLength: 16 }, ascending: ['AAAA', 'YWJj', 'gAD/', '////'], unordered: ['', 'AA=='] },
  json: {
    ascending: [],
    unordered: [
      { a: [1, { b: null }], é: '😀' },
      { $gt: 1, 'a.b': 2 },
      {},
      [],
      [1, 'two'],
      'text',
      '12',
      '',
      1.5,
      false,
    ],
  },
  array: { field: { items: { type: 'string' } }, ascending: [], unordered: [[], ['a', 'NULL', '{"b",\\}', '']] },
  scalar: { ascending: [-1, 1.5, 9, 10], unordered: ['text', '007'] },
};
