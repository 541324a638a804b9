import type { RequestHandler } from 'express';
import { statusText, type ApiError } from '../core/errors.js';
import { checkOptions, is, required } from '../core/options.js';
import { outputOf, type Envelope } from '../formats/output.js';
import { interceptJson } from '../formats/send.js';
import { appliesTo, selectedNames, SELECTION_RULES, type ActionSelection } from '../http/action-selection.js';
import { contextOf, type Context } from '../http/context.js';
import { described } from '../http/description.js';
import { stateOf } from '../http/state.js';

export interface EnvelopeContext extends Context {
  /** The real status, also under `always200`. */
  readonly status: number;
  /** The body that would be sent without an envelope. */
  readonly data: unknown;
  readonly error: ApiError | undefined;
}

export type EnvelopeShape = 'code-msg' | 'code-data-message' | 'status-data' | ((context: EnvelopeContext) => unknown);

export interface ResponseEnvelopeOptions extends ActionSelection {
  /** Send every answer that has a body as 200, for clients that cannot read other statuses. */
  readonly always200?: boolean;
}

const PRESETS: Record<Extract<EnvelopeShape, string>, (context: EnvelopeContext) => unknown> = {
  'code-msg': ({ status, data, error }) =>
    error ? { code: error.code || status, msg: error.message } : { code: 0, msg: data },
  'code-data-message': ({ status, data }) => ({ code: status, data, message: statusText(status) }),
  'status-data': ({ status, data }) => ({ status, data }),
};

/**
 * Wraps successes and errors, also what existing handlers send with `res.json()`.
 *
 * @example
 * app.use(responseEnvelope('code-msg'));
 */
export function responseEnvelope(shape: EnvelopeShape, options: ResponseEnvelopeOptions = {}): RequestHandler {
  checkOptions(
    'responseEnvelope',
    { shape },
    { shape: required(is.either(is.oneOf(...Object.keys(PRESETS)), is.function)) },
  );
  checkOptions('responseEnvelope', options, { always200: is.boolean, ...SELECTION_RULES });
  const wrap = typeof shape === 'function' ? shape : PRESETS[shape];
  const envelope: Envelope = {
    wrap: ({ status, data, error }, req) => wrap({ ...contextOf(req), status, data, error }),
    always200: options.always200 ?? false,
  };

  const handler: RequestHandler = function responseEnvelope(req, res, next) {
    if (appliesTo(options, stateOf(req).action)) {
      outputOf(req).envelope = envelope;
      interceptJson(req, res);
    }
    next();
  };
  return described(handler, { configuresOutput: true, actionNames: selectedNames(options) });
}
