import type { Field } from '../../../core/field.js';
import { addTo } from '../../../core/objects.js';
import type { Ask, Column, ForeignKey, Table } from '../dialect.js';
import { doubleQuoted as quote, mentionedIn } from '../syntax.js';
import { canonical, SPELLINGS, type Spelling } from './canonical.js';
import { sqliteCodec } from './codecs.js';
import { affinityOf, fieldOfType } from './types.js';

interface Entry {
  readonly name: string;
  readonly type: 'table' | 'view' | 'virtual';
  readonly sql: string;
  readonly columns: readonly ColumnRow[];
  readonly key: string[];
}

interface ColumnRow {
  readonly name: string;
  readonly type: string;
  readonly notnull: number | bigint;
  readonly dflt_value: string | null;
  readonly pk: number | bigint;
  /** 1: a hidden column of a virtual table. 2 and 3: a generated column. */
  readonly hidden: number | bigint;
}

interface Index {
  readonly isKey: boolean;
  readonly isUnique: boolean;
  /** Null stands for an expression. */
  readonly fields: (string | null)[];
}

export async function readTables(ask: Ask): Promise<Table[]> {
  const listed = await ask<Pick<Entry, 'name' | 'type' | 'sql'>>(
    `select name, list.type, sql from pragma_table_list as list join sqlite_schema as entry using (name)
     where schema = 'main' and list.type <> 'shadow' and entry.type <> 'trigger' and name not like 'sqlite!_%' escape '!'
     order by name`,
  );
  const entries: Entry[] = [];
  for (const entry of listed) {
    const columns = await readColumns(ask, entry.name);
    const key = columns.filter(({ pk }) => pk > 0).sort((one, other) => Number(one.pk) - Number(other.pk));
    if (columns.length > 0) entries.push({ ...entry, columns, key: key.map(({ name }) => name) });
  }
  const tables: Table[] = [];
  for (const entry of entries) tables.push(await readTable(ask, entry, entries));
  return tables;
}

/** None for a view of a dropped table, or a virtual table whose module is not loaded. */
async function readColumns(ask: Ask, table: string): Promise<ColumnRow[]> {
  try {
    return await ask<ColumnRow>('select * from pragma_table_xinfo(?) where hidden <> 1 order by cid', table);
  } catch (error) {
    if (/no such/.test((error as Error).message)) return [];
    throw error;
  }
}

async function readTable(ask: Ask, entry: Entry, entries: readonly Entry[]): Promise<Table> {
  const { name: table, key } = entry;
  const indexes = await readIndexes(ask, table);
  const foreignKeys = await readForeignKeys(ask, entry, entries);
  // Any other primary key has an index.
  const rowid = key.length === 1 && !indexes.some(({ isKey }) => isKey) ? key[0] : undefined;
  const isInView = entry.type === 'view';

  const columns: Column[] = [];
  for (const { name, type, notnull, dflt_value, hidden } of entry.columns) {
    const isForeign = foreignKeys.some(({ fields }) => fields.includes(name));
    const generated = hidden > 1 || (name === rowid && !isForeign);
    const declared = isInView && type === 'BLOB' && !(await holdsBlobs(ask, table, name)) ? '' : type;
    const field: Field = {
      ...fieldOfType(declared),
      nullable: !notnull && !key.includes(name),
      hasDefault: generated || !/^null$/i.test(dflt_value ?? 'null'),
      generated,
    };
    const isIndexed = indexes.some(({ fields }) => fields.includes(name));
    const isId = isForeign || key.includes(name) || field.type === 'uuid' || field.type === 'binary';
    const uniform = isIndexed ? await uniformSpelling(ask, table, name, field, isId) : undefined;
    const affinity = affinityOf(declared);
    columns.push({
      name,
      field,
      codec: (described) =>
        sqliteCodec(described, {
          affinity,
          isInView,
          uniform: described.type === field.type && described.scale === field.scale ? uniform : undefined,
        }),
    });
  }

  const names = columns.map(({ name }) => name);
  const uniques = indexes.filter(({ isUnique, isKey, fields }) => isUnique && !isKey && !fields.includes(null));
  const named = [...indexes.map(({ fields }) => fields as string[]), ...names.map((name) => [name])];
  return {
    name: table,
    reference: quote(table),
    columns,
    key,
    foreignKeys,
    uniques: uniques.map(({ fields }) => fields as string[]),
    // SQLite names the columns of a constraint, but of a check only its name or else its SQL.
    fieldsOf: (constraint) =>
      named.find((fields) => fields.map((name) => `${table}.${name}`).join(', ') === constraint) ??
      (entry.sql.includes(constraint)
        ? mentionedIn(namedCheck(entry.sql, constraint) ?? constraint, names)
        : undefined),
    insertReturns: true,
    // `returning` does not show what triggers have changed.
    rereads: true,
  };
}

async function readIndexes(ask: Ask, table: string): Promise<Index[]> {
  const rows = await ask<{ origin: string; isUnique: number; fields: string }>(
    `select origin, "unique" and not partial as isUnique,
       (select json_group_array(name) from pragma_index_info(list.name)) as fields
     from pragma_index_list(?) as list order by seq desc`,
    table,
  );
  return rows.map(({ origin, isUnique, fields }) => ({
    isKey: origin === 'pk',
    isUnique: Boolean(isUnique),
    fields: JSON.parse(fields) as Index['fields'],
  }));
}

async function readForeignKeys(ask: Ask, { name }: Entry, entries: readonly Entry[]): Promise<ForeignKey[]> {
  type Part = { id: number; table: string; from: string; to: string | null };
  const groups = new Map<number, Part[]>();
  for (const part of await ask<Part>('select * from pragma_foreign_key_list(?) order by id desc, seq', name)) {
    addTo(groups, part.id, part);
  }
  return [...groups.values()].flatMap((parts) => {
    const parent = findByName(entries, parts[0]!.table);
    const references = parts.map(({ to }, position) =>
      to === null ? parent?.key[position] : findByName(parent?.columns ?? [], to)?.name,
    );
    if (!parent || references.includes(undefined)) return [];
    return [{ fields: parts.map(({ from }) => from), table: parent.name, references: references as string[] }];
  });
}

/** SQLite ignores the case of ASCII letters in names. */
function findByName<T extends { name: string }>(things: readonly T[], wanted: string): T | undefined {
  const fold = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return things.find(({ name }) => fold(name) === fold(wanted));
}

/** A view reports an untyped column as a BLOB. */
async function holdsBlobs(ask: Ask, view: string, column: string): Promise<boolean> {
  const [first] = await ask(
    `select typeof(${quote(column)}) as type from ${quote(view)} where ${quote(column)} is not null limit 1`,
  );
  return first === undefined || first.type === 'blob';
}

/**
 * An index is in the order of the stored texts, so it serves a sort only if all of them are canonical. Nothing is
 * known of an empty column, but one that identifies rows is of no use without its index.
 */
async function uniformSpelling(
  ask: Ask,
  table: string,
  column: string,
  field: Field,
  isId: boolean,
): Promise<Spelling | undefined> {
  if (!canonical(field, 'sql')) return undefined;
  const c = quote(column);
  const exists = async (test: string): Promise<boolean> =>
    (await ask(`select 1 from ${quote(table)} where ${test} limit 1`)).length > 0;
  if (!(await exists(`${c} is not null`))) return isId ? 'sql' : undefined;
  for (const spelling of field.type === 'datetime' || field.type === 'timestamp' ? SPELLINGS : (['sql'] as const)) {
    if (!(await exists(`${c} is not (${canonical(field, spelling)!(c)}) collate binary`))) return spelling;
  }
  return undefined;
}

/** The SQL inside `constraint NAME check (…)`. */
function namedCheck(tableSql: string, name: string): string | undefined {
  for (const match of tableSql.matchAll(/constraint\s+["`[']?(.+?)["`\]']?\s+check\s*\(/gi)) {
    if (match[1] !== name) continue;
    const rest = tableSql.slice(match.index + match[0].length);
    let depth = 1;
    for (const { 0: token, index } of rest.matchAll(/'[^']*'|[()]/g)) {
      depth += Number(token === '(') - Number(token === ')');
      if (depth === 0) return rest.slice(0, index);
    }
  }
  return undefined;
}
