import type { Request, RequestHandler, Response } from 'express';
import { appliesTo, selectedNames, type ActionSelection } from './action-selection.js';
import { described } from './description.js';
import { asFailure } from './refusal.js';
import { stateOf } from './state.js';

/** A middleware that lets a request on once `check` has resolved, unless that says it has answered. */
export function guard(
  name: string,
  selection: ActionSelection,
  check: (req: Request, res: Response) => Promise<'answered' | void>,
  otherActionNames: readonly string[] = [],
): RequestHandler {
  const handler: RequestHandler = (req, res, next) => {
    if (!appliesTo(selection, stateOf(req).action)) return next();
    check(req, res).then(
      (outcome) => outcome === 'answered' || next(),
      (error: unknown) => next(asFailure(error)),
    );
  };
  Object.defineProperty(handler, 'name', { value: name });
  return described(handler, { actionNames: [...selectedNames(selection), ...otherActionNames] });
}
