import type { Request } from 'express';
import { ApiError, badParameter } from '../core/errors.js';
import type { JsonApi } from '../formats/json-api/index.js';
import { checkContentType, MEDIA_TYPE, sendsDocument } from '../formats/json-api/media-type.js';
import { readLinkage } from '../formats/json-api/request.js';
import { outputOf } from '../formats/output.js';
import { queryOf } from '../http/query-string.js';
import type { Definition, Relation } from '../resource/definition.js';
import { saveRecords } from '../resource/save.js';
import { inTransaction, notFound } from '../resource/store.js';
import { viewOf } from '../resource/view.js';
import { bodyOf, checkRequest, type Action } from './call.js';
import { relatedAction } from './read-actions.js';
import { lockRecord } from './write-actions.js';

/** These routes exist in no other format, so they disregard `Accept`. */
function answerInJsonApi(req: Request, { format }: JsonApi): void {
  if (req.negotiation?.format !== format) req.negotiation = { ...req.negotiation, ...outputOf(req).offer.take(format) };
}

export function readLinkageAction(resource: Definition, relation: Relation, jsonApi: JsonApi): Action {
  const read = relatedAction(resource, relation, true);
  return async (call) => {
    answerInJsonApi(call.req, jsonApi);
    if (queryOf(call.req).include) throw badParameter('include', 'Use "include" on the related route instead.');
    return read(call);
  };
}

/** An update of the record that changes one relationship alone. */
export function writeLinkageAction(resource: Definition, relation: Relation, jsonApi: JsonApi): Action {
  return async (call) => {
    const { req, caller } = call;
    answerInJsonApi(req, jsonApi);
    checkRequest(call);
    const view = await viewOf(caller, resource, 'update');
    if (!view.members.relations.has(relation.name)) throw notFound();
    if (!sendsDocument(req)) throw new ApiError(415, `Send the body with the Content-Type ${MEDIA_TYPE}.`);
    checkContentType(req);

    const change = req.method === 'POST' ? 'add' : req.method === 'DELETE' ? 'remove' : 'replace';
    const linkage = readLinkage(jsonApi.namesOf, relation, (await bodyOf(req)).value, '', change);
    try {
      const submitted = { value: { [relation.name]: linkage }, textual: false };
      await inTransaction(view, async () => saveRecords(view, submitted, await lockRecord(call, view)));
    } catch (error) {
      // The body has nothing else that a fault could point at.
      throw error instanceof ApiError && error.errors ? linkage.error(error.status, error.message) : error;
    }
    return { status: 204, data: undefined };
  };
}
