import type { Request } from 'express';
import { ApiError } from '../core/errors.js';
import type { Row } from '../core/field.js';
import { isList, isPlainObject, pick, type Awaitable } from '../core/objects.js';
import type { Answer } from '../formats/format.js';
import { outputOf } from '../formats/output.js';
import { queryOf } from '../http/query-string.js';
import { countedPage, offsetOf, readPageRequest } from '../query/paging.js';
import { nameList, unknownMember } from '../query/parameters.js';
import type { View } from '../resource/view.js';
import { pageAnswer, requestedSelection, shownData } from './answers.js';

/** Loads the page that the client asks for. */
export type PageLoader = (range: {
  readonly offset: number;
  readonly limit: number;
}) => Awaitable<{ readonly items: readonly unknown[]; readonly total: number }>;

/** The answer for what an app's own code gives: a record, a list, a page loader, any other data, or nothing. */
export async function resultAnswer(req: Request, result: unknown, status: number, view?: View): Promise<Answer> {
  if (result instanceof Error) throw result;
  if (result === undefined) return { status: status === 200 ? 204 : status, data: undefined };
  if (typeof result !== 'function') {
    const items = await shape(req, isList(result) ? result : [result], view);
    return { status, data: isList(result) ? items : items[0] };
  }
  const { settings } = outputOf(req);
  const request = readPageRequest(queryOf(req), settings.params, settings);
  const { cursor } = settings.params;
  if (request.cursor !== undefined) throw new ApiError(400, `This list cannot be paged by "${cursor}".`);
  const { items, total } = await (result as PageLoader)({ offset: offsetOf(request), limit: request.size });
  return { ...pageAnswer(req, await shape(req, items, view), countedPage(request, total)), status };
}

async function shape(req: Request, items: readonly unknown[], view: View | undefined): Promise<readonly unknown[]> {
  const isRow = (item: unknown): boolean =>
    isRecord(item, view!) && Object.keys(item).length === view!.resource.fieldCount;
  if (view && items.every(isRow)) return shownData(await requestedSelection(view), items as Row[]);
  return pickFields(
    req,
    items.map((item) => (view ? withoutHidden(jsonOf(item), view) : jsonOf(item))),
  );
}

/** An ORM's instance is what its `toJSON` says. */
function jsonOf(value: unknown): unknown {
  const { toJSON } = (value ?? {}) as { toJSON?: unknown };
  return typeof toJSON === 'function' ? toJSON.call(value) : value;
}

const isRecord = (value: unknown, { resource }: View): value is Row =>
  isPlainObject(value) && Object.keys(resource.model.fields).every((name) => Object.hasOwn(value, name));

/** A record inside other data, as in `{ user, token }`, must not show more than it does alone. */
function withoutHidden(value: unknown, view: View): unknown {
  if (isList(value)) return value.map((item) => withoutHidden(jsonOf(item), view));
  if (!isPlainObject(value)) return value;
  const isHidden = (name: string): boolean =>
    Object.hasOwn(view.resource.model.fields, name) && !view.members.fields.has(name);
  const { key } = view.resource.model;
  const hasKey = key.length > 0 && key.every((name) => Object.hasOwn(value, name));
  const entries = Object.entries(value).filter(([name]) => !((hasKey || isRecord(value, view)) && isHidden(name)));
  return Object.fromEntries(entries.map(([name, member]) => [name, withoutHidden(jsonOf(member), view)]));
}

function pickFields(req: Request, items: readonly unknown[]): readonly unknown[] {
  const parameter = outputOf(req).settings.params.fields;
  const names = nameList(queryOf(req), parameter);
  const records = items.filter(isPlainObject);
  if (names.length === 0 || names.includes('*') || records.length === 0) return items;
  const known = [...new Set(records.flatMap((record) => Object.keys(record)))];
  const unknown = names.find((name) => !known.includes(name));
  // After a write, a 400 would say that nothing had happened.
  if (unknown !== undefined && (req.method === 'GET' || req.method === 'HEAD'))
    throw unknownMember(parameter, unknown, known);
  return items.map((item) =>
    isPlainObject(item)
      ? pick(
          item,
          Object.keys(item).filter((name) => names.includes(name)),
        )
      : item,
  );
}
