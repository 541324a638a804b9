import { ApiError, isErrorStatus } from './errors.js';
import { checkOptions, is, required, rule } from './options.js';

export interface CatalogueEntry {
  readonly status: number;
  /** The business code, which clients get as `code`. */
  readonly code: number | string;
  readonly message: string;
}

/**
 * Declares an app's errors once. Each becomes a function that makes the error, with another message if given one.
 *
 * @example
 * const errors = errorCatalogue({ soldOut: { status: 409, code: 2001, message: 'Sold out.' } });
 * throw errors.soldOut();
 */
export function errorCatalogue<Name extends string>(
  entries: Readonly<Record<Name, CatalogueEntry>>,
): Readonly<Record<Name, (message?: string) => ApiError>> {
  const makers = Object.entries<CatalogueEntry>(entries).map(([name, entry]) => {
    checkOptions(`errorCatalogue "${name}"`, entry, {
      status: required(rule('a status from 400 to 599', isErrorStatus)),
      code: required(is.either(rule('an integer', Number.isInteger), is.text)),
      message: required(is.text),
    });
    return [name, (message = entry.message) => new ApiError(entry.status, message, { code: entry.code })];
  });
  return Object.fromEntries(makers) as Record<Name, (message?: string) => ApiError>;
}
