import { checkBounds } from '../../core/bounds.js';
import type { Field, Row } from '../../core/field.js';
import { ModelError } from '../../core/model.js';
import { Invalid, readValue } from '../../core/values.js';
import type { Dialect, Failure, ForeignKey, Table } from './dialect.js';

/** A write that may turn out to be the cause of a failure. */
export interface Write {
  readonly action: 'create' | 'update' | 'delete';
  readonly table: Table;
  readonly values: Row;
  /** Whether the row, as it was written, refers by this foreign key to one that does not exist. */
  lacksParent(foreignKey: ForeignKey): Promise<boolean>;
}

/** Turns a driver's error into a `ModelError` that blames the right fields. A fault of the program stays as it is. */
export async function explain(dialect: Dialect, cause: unknown, writes: readonly Write[]): Promise<unknown> {
  const failure = cause instanceof ModelError ? undefined : dialect.classify(cause);
  if (!failure) return cause;
  const { kind } = failure;
  // The table that is named may be a partition of the one written to.
  const onTable = writes.filter(({ table }) => table.name === failure.table);
  const suspects = onTable.length > 0 ? onTable : writes;
  if (kind !== 'foreignKey') return new ModelError(kind, { fields: blamedFields(failure, suspects), cause });

  const broken = await brokenForeignKeys(failure, suspects);
  if (broken.length === 0 && writes.some(({ action }) => action !== 'create')) {
    return new ModelError('stillReferenced', { cause });
  }
  return new ModelError('missingParent', { fields: [...new Set(broken.flatMap(({ fields }) => fields))], cause });
}

function blamedFields({ kind, column, constraint, parameter }: Failure, suspects: readonly Write[]): readonly string[] {
  for (const { table, values } of suspects) {
    if (table.columns.some(({ name }) => name === column)) return [column!];
    const named = constraint === undefined ? undefined : table.fieldsOf(constraint);
    if (named) return named;
    if (kind !== 'refusedValue') continue;
    const written = table.columns.filter(({ name }) => Object.hasOwn(values, name));
    // A write's first parameters are its values, in the order of the columns.
    const given = parameter && written[parameter - 1];
    if (given) return [given.name];
    const excessive = written.filter(({ name, field }) => isExcessive(field, values[name]));
    if (excessive.length > 0) return excessive.map(({ name }) => name);
  }
  return [];
}

function isExcessive(field: Field, input: unknown): boolean {
  const value = input === null ? null : readValue(field, input);
  return value instanceof Invalid || checkBounds(field, value) !== undefined;
}

/** SQLite does not name the foreign key, so there each one that was written is looked up. */
async function brokenForeignKeys({ constraint }: Failure, suspects: readonly Write[]): Promise<ForeignKey[]> {
  for (const write of suspects) {
    const { action, table, values } = write;
    const broken: ForeignKey[] = [];
    for (const key of table.foreignKeys) {
      if (action !== 'create' && !key.fields.some((name) => Object.hasOwn(values, name))) continue;
      if (constraint === undefined ? await write.lacksParent(key) : key.name === constraint) broken.push(key);
    }
    if (broken.length > 0) return broken;
  }
  return [];
}
