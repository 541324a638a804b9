import { kebabCase } from 'change-case';
import pluralize from 'pluralize';

/** `InvoiceLine` gives `invoice-line`. A name without letters or digits stays as it is. */
export function kebabPath(name: string): string {
  return kebabCase(name) || name;
}

/** `InvoiceLine` gives `invoice-lines`. */
export function pluralPath(name: string): string {
  return pluralize.plural(kebabPath(name));
}

export function singularPath(name: string): string {
  return pluralize.singular(kebabPath(name)) || name;
}
