import type { Request } from 'express';
import type { ApiError } from '../core/errors.js';
import type { Awaitable } from '../core/objects.js';
import type { Page } from '../query/paging.js';
import type { PageLinks } from './page-links.js';
import type { Records, Traits } from './traits.js';

/** What a request is answered with, before any envelope or format. */
export interface Answer {
  readonly status: number;
  /** Plain data, or the body of an error. `undefined` for an empty answer. */
  readonly data: unknown;
  readonly error?: ApiError;
  /** Set when `data` is one page of a longer list. */
  readonly page?: Page;
  readonly headers?: Readonly<Record<string, string | readonly string[]>>;
  /** @internal Set for a record: what its `ETag` and `If-Match` are about. */
  readonly state?: string;
  /** @internal The records that `data` shows, if they are a resource's. */
  readonly records?: Records;
  /** @internal Set with `page`. */
  readonly links?: PageLinks;
  /** @internal `data` is the API's root: the URL of each collection by its name. */
  readonly isRoot?: boolean;
}

/** The short name of a built-in format. */
export type FormatName = 'json' | 'xml' | 'jsonapi' | 'hal' | 'html' | 'csv' | 'problem' | 'jsonp';

/**
 * A representation.
 *
 * @example
 * const yaml: Format = { name: 'yaml', mediaTypes: ['application/yaml'], render: (data) => YAML.stringify(data) };
 */
export interface Format {
  /** What `_format` calls it. */
  readonly name: string;
  readonly mediaTypes: readonly string[];
  /** `data` is inside its envelope, if there is one. A string is sent as UTF-8. `convertTo()` has no `req`. */
  render(data: unknown, answer: Answer, req: Request | undefined): Awaitable<string | Uint8Array>;
  /** Reads a request body of one of the media types. */
  readonly parse?: (text: string) => unknown;
  /** @internal */
  readonly traits?: Traits;
}
