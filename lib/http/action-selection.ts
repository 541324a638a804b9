import { is, rule, type Rule } from '../core/options.js';

/** Limits a middleware to some of a controller's actions. */
export interface ActionSelection {
  /** Apply to these actions alone. */
  readonly only?: readonly string[];
  /** Apply to all actions but these. */
  readonly except?: readonly string[];
}

const ACTIONS = is.listOf(
  rule(
    "a controller's action, such as index (not a path: mount it on the paths instead)",
    (value) => is.text.test(value) && !(value as string).startsWith('/'),
  ),
);

export const SELECTION_RULES: Readonly<Record<keyof ActionSelection, Rule>> = {
  only: ACTIONS,
  except: ACTIONS,
};

/** Outside a controller there is no action, and a guard that cannot tell applies. */
export function appliesTo({ only, except }: ActionSelection, action: string | undefined): boolean {
  return action === undefined || ((only?.includes(action) ?? true) && !except?.includes(action));
}

export function selectedNames({ only = [], except = [] }: ActionSelection): string[] {
  return [...only, ...except];
}
