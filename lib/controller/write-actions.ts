import { ApiError } from '../core/errors.js';
import type { Row } from '../core/field.js';
import { isList } from '../core/objects.js';
import { checkPreconditions } from '../http/conditional.js';
import type { Definition } from '../resource/definition.js';
import { saveRecords } from '../resource/save.js';
import { recordUrl } from '../resource/show.js';
import { deleteRecord, inTransaction } from '../resource/store.js';
import { viewOf, type View } from '../resource/view.js';
import { recordAnswer, requestedSelection, shownData, validatorsOf } from './answers.js';
import { bodyOf, findRecord, type Action, type Call } from './call.js';

// Each answer is made inside the transaction, so that a client who gets an error knows that nothing was written.

export function createAction(resource: Definition): Action {
  return async ({ req, caller }) => {
    const view = await viewOf(caller, resource, 'create');
    const selection = await requestedSelection(view);
    const { value, textual } = await bodyOf(req);
    return inTransaction(view, async () => {
      const rows = await saveRecords(view, value, undefined, textual);
      if (isList(value)) return { status: 201, data: await shownData(selection, rows) };
      return recordAnswer(selection, rows[0]!, 201, recordUrl(view, rows[0]!));
    });
  };
}

export function updateAction(resource: Definition): Action {
  return async (call) => {
    const view = await viewOf(call.caller, resource, 'update');
    const selection = await requestedSelection(view);
    const { value, textual } = await bodyOf(call.req);
    return inTransaction(view, async () => {
      const [row] = await saveRecords(view, value, await lockRecord(call, view), textual);
      return recordAnswer(selection, row!);
    });
  };
}

export function deleteAction(resource: Definition): Action {
  return async (call) => {
    const view = await viewOf(call.caller, resource, 'delete');
    await inTransaction(view, async () => deleteRecord(view, await lockRecord(call, view)));
    return { status: 204, data: undefined };
  };
}

/** The record stays locked until the write ends, so nothing can come between the preconditions and the write. */
async function lockRecord(call: Call, view: View): Promise<Row> {
  const record = await findRecord(call, view, true);
  if (call.options.requireIfMatch && call.req.headers['if-match'] === undefined) {
    throw new ApiError(428, "Send the record's ETag in If-Match.");
  }
  checkPreconditions(call.req, await validatorsOf(view, record));
  return record;
}
