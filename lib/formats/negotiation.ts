import type { Format } from './format.js';

/** What `contentNegotiator()` chose. It is `req.negotiation`. */
export interface Negotiation {
  readonly format: Format;
  readonly mediaType: string;
  /** The parameters of the accepted media type other than `q`, such as `version`. */
  readonly parameters: Readonly<Record<string, string>>;
  /** Set if the negotiator was given `languages`. */
  readonly language?: string;
  /** @internal The format of errors, if it is another. */
  readonly errorFormat?: Format;
  /** @internal The client named no type that is on offer, and takes any. */
  readonly isOpen?: boolean;
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- the way that Express's types are extended
  namespace Express {
    interface Request {
      /** Set by `contentNegotiator()`. */
      negotiation?: Negotiation;
    }
  }
}
