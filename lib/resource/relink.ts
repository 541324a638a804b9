import { matching } from '../core/condition.js';
import type { Row } from '../core/field.js';
import { otherFields, ownFields, reversed } from './definition.js';
import type { Draft } from './input.js';
import type { Linkage } from './linkage.js';
import type { Write } from './nested.js';
import { pairedRow } from './pairing.js';
import { idOf } from './record-id.js';
import { loadRelated } from './related.js';
import { findRow, findRows } from './rows.js';
import { deleteRecord, keyOf } from './store.js';
import { viewOf, type View } from './view.js';

const readOnly = (linkage: Linkage): Error => linkage.error(403, 'This relationship cannot be changed.');
const nulls = (fields: readonly string[]): Row => Object.fromEntries(fields.map((name) => [name, null]));

/** Whether an update may set all of these fields. */
function maySet({ members, resource }: View, fields: readonly string[]): boolean {
  return fields.every((name) => members.writable.has(name) && !resource.model.key.includes(name));
}

/** Points the draft's foreign key at the record that is named, under the rules for writing that foreign key. */
export async function relinkParent({ caller }: Write, draft: Draft, linkage: Linkage): Promise<void> {
  const { view, stored } = draft;
  const { members, resource } = view;
  const { name, on, target } = linkage.relation;
  const fields = ownFields(on);
  // A fetched record can be sent back, also if its parent is read-only or outside the scope.
  const current = stored && fields.every((field) => members.fields.has(field)) && linkedId(linkage, stored);
  if (current === (linkage.ids[0] ?? null)) return;

  const isWritable = stored ? maySet(view, fields) : fields.every((field) => members.writable.has(field));
  if (!isWritable || members.readOnly.has(name)) throw readOnly(linkage);
  const [parent] = await linkage.records(caller);
  const values = parent ? pairedRow(parent, reversed(on), resource.model) : nulls(fields);
  if (!values) throw linkage.error(409, `This record of ${target.plural} has no value to be linked by.`);
  for (const field of fields) if (!Object.hasOwn(draft.fixed, field)) draft.values[field] = values[field];
}

function linkedId({ relation: { on, target } }: Linkage, row: Row): string | null | undefined {
  const key = pairedRow(row, on, target.model);
  if (!key) return null;
  return otherFields(on).join() === target.model.key.join() ? idOf(target.model, key) : undefined;
}

/** Links and unlinks records of a `hasOne`, `hasMany` or `manyToMany`. Those that the caller cannot view stay. */
export async function relinkChildren(
  write: Write,
  view: View,
  parent: Row | undefined,
  linkage: Linkage,
): Promise<void> {
  const { caller } = write;
  const { relation, change } = linkage;
  if (write.checksOnly) return;
  const named = await linkage.records(caller);
  const viewer = await viewOf(caller, relation.target, 'view');
  const idIn = (row: Row): string => idOf(relation.target.model, row);
  const among = change === 'replace' ? undefined : named;
  const [linked = []] = await loadRelated([parent!], relation, viewer, caller.limits.embeddedRecords, among);

  const [namedIds, linkedIds] = [new Set(named.map(idIn)), new Set(linked.map(idIn))];
  const added = change === 'remove' ? [] : named.filter((row) => !linkedIds.has(idIn(row)));
  const removed = change === 'add' ? [] : linked.filter((row) => namedIds.has(idIn(row)) === (change === 'remove'));
  if (added.length + removed.length === 0) return;
  if (!relation.writable || view.members.readOnly.has(relation.name)) throw readOnly(linkage);

  const setLink = relation.through ? setJunction : setForeignKey;
  for (const row of removed) await setLink(write, linkage, parent!, row, false);
  for (const row of added) await setLink(write, linkage, parent!, row, true);
}

async function setForeignKey(write: Write, linkage: Linkage, parent: Row, row: Row, isLinked: boolean): Promise<void> {
  const { name, on, target } = linkage.relation;
  const fields = otherFields(on);
  const editor = await viewOf(write.caller, target, 'update');
  const stored = await findRow(editor, matching(keyOf(editor, row)), true);
  const values = isLinked ? pairedRow(parent, on, target.model) : nulls(fields);
  if (!stored || !values || !maySet(editor, fields)) throw readOnly(linkage);
  if (!isLinked && !fields.every((field) => target.model.fields[field]!.nullable)) {
    throw linkage.error(403, 'A related record cannot be without its parent. Delete it, or link it to another.');
  }
  await write.save(target, values, { path: name, stored });
}

async function setJunction(write: Write, linkage: Linkage, parent: Row, row: Row, isLinked: boolean): Promise<void> {
  const { name, on, through } = linkage.relation;
  const junction = through!.resource;
  const [near, far] = [pairedRow(parent, on, junction.model), pairedRow(row, reversed(through!.on), junction.model)];
  if (!near || !far) throw readOnly(linkage);
  const fixed = { ...near, ...far };
  if (isLinked) return void (await write.save(junction, {}, { path: name, fixed }));

  const remover = await viewOf(write.caller, junction, 'delete');
  const links = await findRows(remover, { where: matching(fixed), lock: true });
  if (links.length === 0) throw readOnly(linkage);
  for (const link of links) {
    write.count();
    await deleteRecord(remover, link);
  }
}
