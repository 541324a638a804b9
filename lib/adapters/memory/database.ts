import { ambient } from '../../core/ambient.js';
import type { Row } from '../../core/field.js';
import { turns } from '../turns.js';

/** Committed rows by an identifier. Use it through this file only, which adds the open transaction's changes. */
export type Index = Map<string, Row>;
type Changes = Map<string, Row | undefined>;

// All memory models are one database, with one writer at a time. Readers never wait.
const open = ambient<Map<Index, Changes>>();
const inTurn = turns();

export function transaction<T>(work: () => Promise<T>): Promise<T> {
  if (open.current()) return work();
  return inTurn(async () => {
    const changed = new Map<Index, Changes>();
    const result = await open.run(changed, work);
    for (const [index, changes] of changed) for (const [id, row] of changes) commit(index, id, row);
    return result;
  });
}

/** Runs one write. It must check everything before it changes anything, for nothing undoes half of it. */
export async function write<T>(change: () => T): Promise<T> {
  return open.current() ? change() : inTurn(change);
}

export function rowAt(index: Index, id: string): Row | undefined {
  const changes = open.current()?.get(index);
  return changes?.has(id) ? changes.get(id) : index.get(id);
}

export function rowsOf(index: Index): Row[] {
  const changes = open.current()?.get(index);
  if (!changes) return [...index.values()];
  return [...new Map([...index, ...changes]).values()].filter((row) => row !== undefined);
}

/** Stores a row, or removes it if `row` is `undefined`. */
export function put(index: Index, id: string, row: Row | undefined): void {
  const changed = open.current();
  if (changed) changed.set(index, (changed.get(index) ?? (new Map() as Changes)).set(id, row));
  else commit(index, id, row);
}

function commit(index: Index, id: string, row: Row | undefined): void {
  if (row) index.set(id, row);
  else index.delete(id);
}
