import type { Ask, Column, Table } from '../dialect.js';
import { doubleQuoted as quote } from '../syntax.js';
import { fieldOfType, postgresCodec, type ColumnType } from './codecs.js';

interface TableRow {
  readonly name: string;
  readonly hasTriggers: boolean;
  readonly columns: readonly ColumnRow[] | null;
  readonly indexes: readonly { name: string; isKey: boolean; isWhole: boolean; fields: string[] }[] | null;
  readonly constraints: readonly ConstraintRow[] | null;
}

interface ColumnRow {
  readonly name: string;
  readonly type: ColumnType;
  readonly notNull: boolean;
  readonly hasDefault: boolean;
  readonly isComputed: boolean;
  readonly isCounter: boolean;
}

interface ConstraintRow {
  readonly name: string;
  readonly fields: string[];
  readonly isForeign: boolean;
  readonly table: string | null;
  readonly references: string[];
}

const namesOf = (table: string, numbers: string): string => `array(
  select attname from unnest(${numbers}) with ordinality as part (number, position)
  join pg_attribute on attrelid = ${table} and attnum = number order by position)`;

// Follows domains to their base type, and an array to the type of its entries.
const TYPE = `
  with recursive step (id, modifier, is_array, is_domain, not_null, has_default, depth) as (
    select a.atttypid, a.atttypmod, false, false, false, false, 0
    union all
    select case typtype when 'd' then typbasetype else typelem end, greatest(modifier, typtypmod),
      is_array or typtype <> 'd', is_domain or typtype = 'd', not_null or typnotnull and not is_array,
      has_default or typdefault is not null and not is_array, depth + 1
    from step join pg_type on oid = id where typtype = 'd' or typcategory = 'A' and typelem <> 0)
  select step.*, typname from step join pg_type on oid = id order by depth desc limit 1`;

const COLUMNS = `
  select json_agg(json_build_object(
    'name', attname,
    'type', json_build_object('name', typname, 'modifier', modifier, 'isArray', is_array, 'isDomain', is_domain,
      'labels', (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = type.id)),
    'notNull', attnotnull or not_null and relkind in ('r', 'p'),
    'hasDefault', atthasdef or has_default or attidentity <> '',
    'isComputed', attgenerated <> '' or attidentity = 'a',
    'isCounter', attidentity <> '' or coalesce(pg_get_expr(adbin, adrelid) like 'nextval(%', false)
  ) order by attnum)
  from pg_attribute a cross join lateral (${TYPE}) as type left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid = c.oid and attnum > 0 and not attisdropped and has_column_privilege(c.oid, attnum, 'select')`;

const INDEXES = `
  select json_agg(json_build_object(
    'name', i.relname, 'isKey', indisprimary, 'isWhole', indpred is null and indexprs is null and indisvalid,
    'fields', ${namesOf('indrelid', '(indkey::int2[])[0:indnkeyatts - 1]')}
  ) order by i.oid)
  from pg_index join pg_class i on i.oid = indexrelid where indrelid = c.oid and indisunique`;

const CONSTRAINTS = `
  select json_agg(json_build_object(
    'name', conname, 'fields', ${namesOf('conrelid', 'conkey')}, 'isForeign', contype = 'f',
    'table', (select relname from pg_class where oid = confrelid and relnamespace = c.relnamespace),
    'references', ${namesOf('confrelid', 'confkey')}
  ) order by oid)
  from pg_constraint where conrelid = c.oid and contype in ('f', 'c', 'x')`;

// As one text, which no type parser of the driver touches. Partitions and the tables of extensions are left out.
// A partitioned table counts as having triggers, because any of its partitions may.
const TABLES = `
  select json_build_object(
    'name', relname,
    'hasTriggers', relkind = 'p' or exists (select from pg_trigger where tgrelid = c.oid and not tgisinternal),
    'columns', (${COLUMNS}), 'indexes', (${INDEXES}), 'constraints', (${CONSTRAINTS})
  )::text as json
  from pg_class c
  where relnamespace = (select oid from pg_namespace where nspname = $1)
    and relkind in ('r', 'p', 'v', 'm', 'f') and not relispartition
    and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')
  order by relname`;

export async function readTables(ask: Ask, wanted: string | undefined): Promise<Table[]> {
  const [schema] = await ask<{ name: string }>(
    'select nspname::text as name from pg_namespace where nspname = coalesce($1, current_schema())',
    wanted ?? null,
  );
  if (!schema) {
    throw new Error(`openDatabase: the database has no schema ${wanted ? `"${wanted}"` : 'of those in search_path'}.`);
  }
  const rows = await ask<{ json: string }>(TABLES, schema.name);
  return rows
    .map(({ json }) => JSON.parse(json) as TableRow)
    .filter(({ columns }) => columns)
    .map((row) => describeTable(schema.name, row));
}

function describeTable(schema: string, row: TableRow): Table {
  const indexes = row.indexes ?? [];
  const constraints = row.constraints ?? [];
  const areReadable = (names: readonly string[]): boolean =>
    names.every((name) => row.columns!.some((column) => column.name === name));
  const key = indexes.find(({ isKey, fields }) => isKey && areReadable(fields))?.fields ?? [];
  const foreignKeys = constraints
    .filter(({ isForeign, fields }) => isForeign && areReadable(fields))
    .map(({ name, fields, table, references }) => ({ name, fields, table: table ?? undefined, references }));

  const columns = row.columns!.map(({ name, type, notNull, hasDefault, isComputed, isCounter }): Column => {
    const isOwnKey = key.includes(name) && !foreignKeys.some(({ fields }) => fields.includes(name));
    const generated = isComputed || (isCounter && isOwnKey);
    return {
      name,
      field: { ...fieldOfType(type), nullable: !notNull, hasDefault, generated },
      codec: (field) => postgresCodec(field, type),
    };
  });

  return {
    name: row.name,
    reference: `${quote(schema)}.${quote(row.name)}`,
    columns,
    key,
    foreignKeys,
    uniques: indexes.filter(({ isKey, isWhole }) => isWhole && !isKey).map(({ fields }) => fields),
    fieldsOf: (constraint) => [...indexes, ...constraints].find(({ name }) => name === constraint)?.fields,
    insertReturns: true,
    // `returning` does not show what a trigger changes afterwards.
    rereads: row.hasTriggers,
  };
}
