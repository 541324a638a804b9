import { ApiError } from '../core/errors.js';
import { withoutLongNumbers } from '../core/json.js';
import { isPlainObject } from '../core/objects.js';
import { queryOf } from '../http/query-string.js';
import { isRead } from '../http/verbs.js';
import type { Definition } from '../resource/definition.js';
import { validate } from '../resource/schema.js';
import { demandAccess, shapingViewOf, viewOf } from '../resource/view.js';
import { bodyOf, checkRequest, findRecord, type Action } from './call.js';
import type { CustomAction } from './options.js';
import { resultAnswer } from './result.js';

/** Runs an app's handler behind the same scope and `checkAccess` as a built-in action. */
export function customAction(
  name: string,
  action: Omit<CustomAction, 'route'>,
  resource: Definition | undefined,
): Action {
  return async (call) => {
    const { req, res, caller } = call;
    const query = queryOf(req);
    checkRequest(call);
    const view = resource && (await (call.id === undefined ? shapingViewOf : viewOf)(caller, resource, name));
    const record = view && call.id !== undefined ? await findRecord(call, view) : undefined;
    const given = action.input && isRead(req) ? { ...query } : withoutLongNumbers((await bodyOf(req)).value);
    const { output = given, faults = [] } = action.input ? await validate(action.input, given) : {};
    if (view) await demandAccess(view, record, isPlainObject(output) ? output : undefined);
    if (faults.length > 0) throw ApiError.validation(faults.map(({ field, message }) => ({ field, message })));

    res.statusCode = action.status ?? 200;
    const params = req.params as Record<string, string>;
    const result = await action.handler({ ...caller.context, res, params, query, input: output, record });
    return res.headersSent || result === res ? undefined : resultAnswer(req, result, res.statusCode, view);
  };
}
