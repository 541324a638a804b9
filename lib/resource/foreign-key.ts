import type { Row } from '../core/field.js';
import type { ModelAdapter } from '../core/model.js';
import { ownFields, type Relation } from './definition.js';
import type { Draft } from './input.js';
import { loadRelated } from './related.js';
import { viewOf } from './view.js';

/** The value that unsets a foreign key. One null is enough, and its other fields may serve a key or another relation. */
export function unset({ fields, key }: ModelAdapter, foreignKey: readonly string[]): Row {
  const name = foreignKey.findLast((each) => fields[each]!.nullable && !key.includes(each)) ?? foreignKey.at(-1)!;
  return { [name]: null };
}

/** Whether the stored record has a parent that the caller cannot view. Such a caller is shown null, and may send it back. */
export async function hasUnseenParent({ view: { caller }, stored }: Draft, relation: Relation): Promise<boolean> {
  if (!stored || ownFields(relation.on).some((name) => stored[name] === null)) return false;
  const viewer = await viewOf(caller, relation.target, 'view');
  const [seen = []] = await loadRelated([stored], relation, viewer, caller.limits.embeddedRecords);
  return seen.length === 0;
}

/** Gives a draft's foreign key these values, unless the caller may not. `undefined` is the key of a parent yet to be made. */
export function pointAt({ view, stored, fixed, values }: Draft, relation: Relation, tie: Row): boolean {
  const { members, resource } = view;
  // A fetched record carries both the foreign key and the expanded parent. An edited foreign key is meant.
  const changes = Object.entries(tie).filter(
    ([name, value]) => !(stored && value === stored[name]) && !Object.hasOwn(fixed, name),
  );
  const isLocked = (name: string): boolean =>
    members.readOnly.has(name) ||
    (stored !== undefined && resource.model.key.includes(name)) ||
    !(relation.writable || members.writable.has(name));
  if (changes.some(([name]) => isLocked(name))) return false;
  for (const [name, value] of changes) (value === undefined ? fixed : values)[name] = value;
  return true;
}
