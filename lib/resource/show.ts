import { ApiError } from '../core/errors.js';
import type { Row } from '../core/field.js';
import { limitNote } from '../core/limits.js';
import { pick } from '../core/objects.js';
import type { Relation } from './definition.js';
import { segmentOf } from './record-id.js';
import { loadRelated } from './related.js';
import { tooManyRelated } from './rows.js';
import type { Selection } from './selection.js';
import type { View } from './view.js';

/** A record as the caller gets to see it. */
export interface Shown {
  readonly selection: Selection;
  /** The stored row, hidden fields and all. It is here for its key and foreign keys, and is never written out. */
  readonly row: Row;
  /** The plain representation: the selected fields, the expanded relations and `_links`. */
  readonly data: Row;
  /** The records of each expansion, in the selection's order. A to-one relation has one or none. */
  readonly related: (readonly Shown[])[];
}

type Links = Readonly<Record<string, { readonly href: string }>>;

/** Gives rows the shape that the selection asks for. */
export function show(selection: Selection, rows: readonly Row[]): Promise<Shown[]> {
  const { embeddedRecords: records, embeddedCharacters: characters } = selection.view.caller.limits;
  return showLevel(selection, rows, () => 1, { records, characters });
}

/** A record's URL, if it shows its key and its resource is mounted in this API, with `route` if that is given. */
export function recordUrl({ caller, resource, members }: View, row: Row, route?: string): string | undefined {
  const collection = members.showsKey ? caller.urlOf(resource, route) : undefined;
  const segment = collection === undefined ? undefined : segmentOf(resource.model, row);
  return segment && `${collection}/${segment}`;
}

/** What the resource's `links` option gave for a record. */
export function declaredLinks({ selection, data }: Shown): Links | undefined {
  return selection.view.resource.options.links && (data._links as Links);
}

/** Where a record can be fetched. A declared `self` link wins, because `findModel` may not take the key. */
export function selfUrl(shown: Shown): string | undefined {
  return declaredLinks(shown)?.self?.href ?? recordUrl(shown.selection.view, shown.row, 'view');
}

/** The URL that a record's related routes are below, if they are served. */
export function relationsUrl(shown: Shown): string | undefined {
  const { view } = shown.selection;
  const declared = declaredLinks(shown)?.self?.href;
  const collection = declared && view.caller.urlOf(view.resource, 'related');
  const isBelow = collection && declared.startsWith(`${collection}/`) && !/[?#]/.test(declared);
  return isBelow ? declared : recordUrl(view, shown.row, 'related');
}

/** The related route of each relation, but for a parent that the record visibly lacks. */
export function relationUrls(shown: Shown): [Relation, string][] {
  const { members } = shown.selection.view;
  const base = relationsUrl(shown);
  const isUnset = ([field]: readonly [string, string]): boolean =>
    members.fields.has(field) && shown.row[field] === null;
  return [...(base ? members.relations.values() : [])]
    .filter(({ kind, on }) => kind !== 'belongsTo' || !on.some(isUnset))
    .map((relation) => [relation, `${base}/${encodeURIComponent(relation.name)}`]);
}

/** `copies` says how often a row appears in the answer: a shared one counts against the limit each time. */
async function showLevel(
  selection: Selection,
  rows: readonly Row[],
  copies: (row: Row) => number,
  budget: { records: number; characters: number },
): Promise<Shown[]> {
  const { view, fields, expand } = selection;
  const { computed = {}, links } = view.resource.options;
  const isWhole = fields.length === view.resource.fieldCount && view.members.computed.length === 0;
  const isExtended = expand.length > 0 || links !== undefined;
  const shown = rows.map((row): Shown => {
    // Not a spread: adding to its copy gives each record a hidden class of its own, which slows JSON.stringify.
    const data = isWhole && !isExtended ? row : pick(row, fields);
    return { selection, row, data, related: [] };
  });

  for (const name of view.members.computed) {
    if (!fields.includes(name)) continue;
    const values = await Promise.all(rows.map(async (row) => await computed[name]!(row, view.context)));
    shown.forEach(({ data }, position) => (data[name] = values[position] ?? null));
  }

  for (const { relation, selection: nested } of expand) {
    const loaded = await loadRelated(rows, relation, nested.view, budget.records);
    const groups = relation.many ? loaded : loaded.map((group) => group.slice(0, 1));
    const counts = new Map<Row, number>();
    groups.forEach((group, position) => {
      const times = copies(rows[position]!);
      for (const row of group) counts.set(row, (counts.get(row) ?? 0) + times);
      budget.records -= times * group.length;
    });
    if (budget.records < 0) throw tooManyRelated(view.caller.limits);

    const children = await showLevel(nested, [...counts.keys()], (row) => counts.get(row)!, budget);
    for (const { row, data } of children) budget.characters -= counts.get(row)! * sizeOf(data, nested.fields);
    if (budget.characters < 0) {
      throw new ApiError(
        400,
        `The related records are too large. ${limitNote(view.caller.limits, 'embeddedCharacters')}`,
      );
    }
    const byRow = new Map(children.map((child) => [child.row, child]));
    shown.forEach(({ data, related }, position) => {
      const group = groups[position]!.map((row) => byRow.get(row)!);
      related.push(group);
      data[relation.name] = relation.many ? group.map((child) => child.data) : (group[0]?.data ?? null);
    });
  }

  if (links) for (const { row, data } of shown) data._links = await linksOf(view, row);
  return shown;
}

function sizeOf(data: Row, fields: readonly string[]): number {
  let size = 0;
  for (const name of fields) {
    const value = data[name];
    if (typeof value === 'string') size += value.length;
    else if (typeof value === 'object' && value !== null) size += JSON.stringify(value).length;
  }
  return size;
}

async function linksOf(view: View, row: Row): Promise<Links> {
  const links = await view.resource.options.links!(row, { ...view.context, url: recordUrl(view, row) });
  const entries = Object.entries(links).flatMap(([name, href]) =>
    href === undefined ? [] : [[name, { href: /^\/(?!\/)/.test(href) ? view.caller.absolute(href) : href }] as const],
  );
  return Object.fromEntries(entries);
}
