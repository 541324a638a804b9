import type { Request } from 'express';
import { ApiError } from '../core/errors.js';
import type { Row } from '../core/field.js';
import { isList } from '../core/objects.js';
import { withoutBlanks } from '../formats/html/form.js';
import { checkContentType, sendsDocument } from '../formats/json-api/media-type.js';
import { readRecord } from '../formats/json-api/request.js';
import { outputOf } from '../formats/output.js';
import { checkPreconditions } from '../http/conditional.js';
import { headerUrl } from '../http/urls.js';
import type { Definition } from '../resource/definition.js';
import { saveRecords, type Submitted } from '../resource/save.js';
import { declaredLinks, recordUrl } from '../resource/show.js';
import { deleteRecord, inTransaction } from '../resource/store.js';
import { demandAccess, viewOf, type View } from '../resource/view.js';
import { recordAnswer, shape, validatorsOf } from './answers.js';
import { bodyOf, checkRequest, findRecord, type Action, type Call } from './call.js';
import { requestedSelection } from './spelling.js';

// Each answer's data is made inside the transaction, so that a client who gets a 4xx knows that nothing was written.

export function createAction(resource: Definition): Action {
  return async ({ req, caller }) => {
    const view = await viewOf(caller, resource, 'create');
    const selection = await requestedSelection(view);
    const body = await bodyOf(req);
    return inTransaction(view, async () => {
      const rows = await save(req, view, body, undefined);
      if (isList(body.value)) return { status: 201, ...(await shape(selection, rows, true)) };
      const answer = await recordAnswer(selection, rows[0]!);
      const url = declaredLinks(answer.records!.shown[0]!)?.self?.href ?? recordUrl(view, rows[0]!);
      return { ...answer, status: 201, headers: { ...answer.headers, ...(url && { Location: headerUrl(url) }) } };
    });
  };
}

export function updateAction(resource: Definition): Action {
  return async (call) => {
    checkRequest(call);
    const view = await viewOf(call.caller, resource, 'update');
    const selection = await requestedSelection(view);
    const body = await bodyOf(call.req);
    return inTransaction(view, async () => {
      const [row] = await save(call.req, view, body, await lockRecord(call, view));
      return recordAnswer(selection, row!);
    });
  };
}

export function deleteAction(resource: Definition): Action {
  return async (call) => {
    checkRequest(call);
    const view = await viewOf(call.caller, resource, 'delete');
    outputOf(call.req).attempt = { view, value: undefined, stored: undefined };
    await inTransaction(view, async () => deleteRecord(view, await lockRecord(call, view)));
    return { status: 204, data: undefined };
  };
}

function save(req: Request, view: View, body: Submitted, stored: Row | undefined): Promise<Row[]> {
  const output = outputOf(req);
  const jsonApi = sendsDocument(req) ? output.offer.jsonApi : undefined;
  if (jsonApi) checkContentType(req);
  const submitted = jsonApi ? readRecord(jsonApi.namesOf, view, body.value, stored) : withoutBlanks(body);
  output.attempt = { view, value: submitted.value, stored };
  return saveRecords(view, submitted, stored);
}

/** The record stays locked until the write ends, so nothing can come between the preconditions and the write. */
export async function lockRecord(call: Call, view: View): Promise<Row> {
  const record = await findRecord(call, view, true);
  try {
    if (call.options.requireIfMatch && call.req.headers['if-match'] === undefined) {
      throw new ApiError(428, "Send the record's ETag in If-Match.");
    }
    checkPreconditions(call.req, await validatorsOf(view, record));
  } catch (error) {
    // A refusal goes first (RFC 9110, 13.2.1), or a caller without access could test guesses at the record's version.
    await demandAccess(view, record, view.context.action === 'update' ? {} : undefined);
    throw error;
  }
  return record;
}
