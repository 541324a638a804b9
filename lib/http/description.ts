import type { RequestHandler } from 'express';

/** How a client presents a credential or a signature: an OpenAPI Security Scheme Object, and a name for it. */
export interface SecurityScheme {
  readonly id: string;
  readonly scheme:
    | { readonly type: 'http'; readonly scheme: string; readonly description?: string }
    | {
        readonly type: 'apiKey';
        readonly in: 'header' | 'query' | 'cookie';
        readonly name: string;
        readonly description?: string;
      };
}

/** What a guard asks of one action. */
export interface GuardEffect {
  /** The statuses that it may refuse with. */
  readonly statuses: readonly number[];
  /** Alternatives, any one of which satisfies it. */
  readonly security?: readonly SecurityScheme[];
  /** Whether a guest gets through too. */
  readonly optional?: boolean;
}

/** What one of our middleware tells a controller and the OpenAPI document about itself, at start-up. */
export interface Description {
  /** Every action that its options name, so that the controller can refuse a misspelled one. */
  readonly actionNames?: readonly string[];
  /** It only says how answers are written, so a controller runs it first, and the guards' refusals obey it too. */
  readonly configuresOutput?: boolean;
  /** `undefined` for an action that it leaves alone. */
  readonly effectOn?: (action: string) => GuardEffect | undefined;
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
