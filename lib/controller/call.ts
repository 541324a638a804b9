import type { Request, Response } from 'express';
import { matching } from '../core/condition.js';
import { ApiError } from '../core/errors.js';
import type { Row } from '../core/field.js';
import type { Answer } from '../formats/format.js';
import { outputOf } from '../formats/output.js';
import { readBody } from '../http/body/index.js';
import { keyFromSegment } from '../resource/record-id.js';
import { findRow } from '../resource/rows.js';
import type { Submitted } from '../resource/save.js';
import { keyOf, notFound } from '../resource/store.js';
import type { Caller, View } from '../resource/view.js';
import type { ControllerOptions } from './options.js';

/** One request, as an action sees it. */
export interface Call {
  readonly req: Request;
  readonly res: Response;
  readonly caller: Caller;
  readonly options: ControllerOptions;
  /** The `:id` segment with its escapes, which tell a composite key's commas from those in its parts. */
  readonly id: string | undefined;
}

/** Gives `undefined` if it has written the response itself. */
export type Action = (call: Call) => Promise<Answer | undefined>;

/** The record that the URL names, or a 404. */
export async function findRecord({ id, options }: Call, view: View, lock = false): Promise<Row> {
  let key: Row | undefined;
  if (options.findModel) {
    const found = await options.findModel({ ...view.context, id: decodeURIComponent(id!) });
    key = found ? keyOf(view, found) : undefined;
  } else key = keyFromSegment(view.resource.model, id!);
  const record = key && (await findRow(view, matching(key), lock));
  if (!record) throw notFound();
  return record;
}

export async function bodyOf(req: Request): Promise<Submitted> {
  const body = await readBody(req, outputOf(req).offer.formats);
  if (body?.value === null) throw new ApiError(400, 'The body must not be null.');
  return body && !(body.textual && body.value === '') ? body : { value: {}, textual: false };
}

/** Refuses before a write what would otherwise fail only when its answer is made. */
export function checkRequest({ req, caller }: Call): void {
  const { traits } = req.negotiation?.format ?? {};
  traits?.jsonApi?.queryOf(req);
  if (traits?.isDocument) caller.absolute('');
}
