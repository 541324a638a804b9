import type { RequestHandler } from 'express';

/** How a client presents a credential, as an OpenAPI Security Scheme Object. */
export type SecurityScheme = { readonly description?: string } & (
  | { readonly type: 'http'; readonly scheme: string }
  | { readonly type: 'apiKey'; readonly in: 'header' | 'query' | 'cookie'; readonly name: string }
);

/** What a guard asks of one route. */
export interface Demand {
  /** The statuses that it may refuse with. */
  readonly statuses: readonly number[];
  /** The ways to satisfy it, each with all that it takes. An empty one lets guests through. */
  readonly security?: readonly (readonly SecurityScheme[])[];
  /** A request header that it reads. */
  readonly header?: { readonly name: string; readonly required: boolean; readonly description: string };
}

/** What one of our middleware tells a controller and the OpenAPI document about itself, at start-up. */
export interface Description {
  /** Every action that its options name, so that the controller can refuse a misspelled one. */
  readonly actionNames?: readonly string[];
  /** `undefined` for a route that it leaves alone, and `closed` for one that it always refuses. */
  readonly demandOn?: (action: string, verb: string) => Demand | 'closed' | undefined;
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
