import { testModelAdapter } from '../../../lib/testing.js';
import { scratchOpener } from './support.js';

const COMMON = {
  string: 'varchar(100)',
  integer: 'bigint',
  decimal: 'decimal(12, 2)',
  float: 'double precision',
  boolean: 'boolean',
  date: 'date',
  time: 'time(6)',
  uuid: 'uuid',
  json: 'json',
};
const COLUMN_TYPES = {
  sqlite: { ...COMMON, datetime: 'datetime', timestamp: 'timestamptz', binary: 'blob', scalar: '' },
  postgres: { ...COMMON, datetime: 'timestamp', timestamp: 'timestamptz', binary: 'bytea', array: 'text[]' },
  mysql: { ...COMMON, datetime: 'datetime(6)', timestamp: 'timestamp(6)', binary: 'varbinary(16)' },
};

function createTable(types, { name, fields, key, unique, references }) {
  const list = (names) => names.map((field) => `"${field}"`).join(', ');
  const columns = Object.entries(fields).map(([field, { type, generated, nullable, default: value }]) => {
    if (generated) return `"${field}" counter`;
    return `"${field}" ${types[type]} ${nullable ? 'null' : 'not null'}${value ? ` default '${value}'` : ''}`;
  });
  const constraints = [
    ...(fields[key[0]].generated ? [] : [`primary key (${list(key)})`]),
    ...unique.map((names) => `unique (${list(names)})`),
    ...Object.entries(references).map(([field, parent]) => `foreign key (${field}) references ${parent} (id)`),
  ];
  return `create table ${name} (${[...columns, ...constraints].join(', ')});`;
}

/** Runs the contract suite on a database that is opened with these options. */
export function contractSuite(title, engine, options = {}) {
  describe(title, () => {
    const open = scratchOpener(engine);
    const types = COLUMN_TYPES[engine];
    testModelAdapter({
      describe,
      it,
      missingTypes: ['objectId', 'array', 'scalar'].filter((type) => !(type in types)),
      async createModels(tables) {
        const db = await open(tables.map((table) => createTable(types, table)).join('\n'), options);
        return tables.map(({ name }) => db.model(name));
      },
    });
  });
}
