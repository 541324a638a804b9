import type { RequestHandler } from 'express';

/** What one of our middleware tells a controller about itself, at start-up. */
export interface Description {
  /** Every action that its options name, so that the controller can refuse a misspelled one. */
  readonly actionNames?: readonly string[];
  /** It only says how answers are written, so a controller runs it first, and the guards' refusals obey it too. */
  readonly configuresOutput?: boolean;
}

const descriptions = new WeakMap<object, Description>();

export function described<Handler extends RequestHandler>(handler: Handler, description: Description): Handler {
  descriptions.set(handler, description);
  return handler;
}

/** Empty for anybody else's middleware. */
export function descriptionOf(handler: object): Description {
  return descriptions.get(handler) ?? {};
}
