import { allOf, EVERYTHING, type Condition } from '../core/condition.js';
import type { SortKey } from '../core/model.js';
import { own } from '../core/objects.js';
import type { Answer } from '../formats/format.js';
import { outputOf } from '../formats/output.js';
import type { Records } from '../formats/traits.js';
import { readAppFilter, readFilter } from '../query/filter.js';
import { readPageRequest } from '../query/paging.js';
import { nameList } from '../query/parameters.js';
import { readSort } from '../query/sort.js';
import { appTarget } from '../resource/app-target.js';
import { clientTarget } from '../resource/client-target.js';
import type { Definition, Relation } from '../resource/definition.js';
import { listRows } from '../resource/list.js';
import { loadRelated, relatedTo } from '../resource/related.js';
import { viewable } from '../resource/rows.js';
import { notFound } from '../resource/store.js';
import { demandAccess, viewOf, type View } from '../resource/view.js';
import { pageAnswer, recordAnswer, shape } from './answers.js';
import { findRecord, type Action } from './call.js';
import { jsonApiOf, requestedSelection, spellingOf } from './spelling.js';

export function indexAction(resource: Definition): Action {
  return async ({ caller, options }) => {
    const view = await viewOf(caller, resource, 'index');
    await demandAccess(view);
    if (!options.indexQuery) return listAnswer(view, EVERYTHING);
    const { filter = {}, sort = '' } = await options.indexQuery(view.context);
    const target = appTarget(resource);
    const where = await readAppFilter(filter, target, 'indexQuery', caller.limits);
    return listAnswer(view, where, readSort(nameList({ sort }, 'sort'), target, 'indexQuery sort'));
  };
}

export function viewAction(resource: Definition): Action {
  return async (call) => {
    const view = await viewOf(call.caller, resource, 'view');
    const record = await findRecord(call, view);
    await demandAccess(view, record);
    return recordAnswer(await requestedSelection(view), record);
  };
}

export function relatedAction(resource: Definition, relation: Relation, isLinkage = false): Action {
  return async (call) => {
    const { caller } = call;
    const view = await viewOf(caller, resource, 'view');
    if (!view.members.relations.has(relation.name)) throw notFound();
    const parent = await findRecord(call, view);
    await demandAccess(view, parent);

    const target = await viewOf(caller, relation.target, 'view');
    const owner = { view, row: parent, relation, isLinkage };
    if (relation.many)
      return listAnswer(target, await viewable(target, await relatedTo(parent, relation, target)), [], owner);
    const [related] = await loadRelated([parent], relation, target, caller.limits.embeddedRecords);
    const selection = await requestedSelection(target);
    if (related?.[0]) return recordAnswer(selection, related[0], owner);
    if (!jsonApiOf(call.req)) throw notFound();
    return { status: 200, ...(await shape(selection, [], false, owner)) };
  };
}

/** The page of the rows within `bounds` that the client's filter, sort and paging ask for. */
async function listAnswer(
  view: View,
  bounds: Condition,
  defaultSort: readonly SortKey[] = [],
  owner?: Records['owner'],
): Promise<Answer> {
  const { req } = view.context;
  const { query, params, naming } = spellingOf(req);
  const { settings } = outputOf(req);
  const target = clientTarget(view, naming);

  const request = readPageRequest(query, params, settings);
  const sort = readSort(nameList(query, params.sort), target, params.sort);
  const selection = await requestedSelection(view);
  const filter = own(query, params.filter);
  const where =
    filter === undefined
      ? bounds
      : allOf([bounds, await readFilter(filter, target, params.filter, view.caller.limits)]);
  const { rows, page } = await listRows(view, {
    where,
    sort: sort.length > 0 ? sort : defaultSort,
    page: request,
    count: settings.count,
    cursorParameter: params.cursor,
  });
  return pageAnswer(req, await shape(selection, rows, true, owner), page, params);
}
