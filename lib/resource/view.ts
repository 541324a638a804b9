import { EVERYTHING, NOTHING, type Condition } from '../core/condition.js';
import { ApiError } from '../core/errors.js';
import type { Row } from '../core/field.js';
import type { Limits } from '../core/limits.js';
import type { Context } from '../http/context.js';
import { readAppFilter } from '../query/filter.js';
import { appTarget } from './app-target.js';
import type { Definition } from './definition.js';
import { fixedMembers, membersOf, type Members } from './members.js';
import type { ScopeContext } from './options.js';
import { checkMemberNames } from './resource.js';

/** Who is asking, and what stays the same for all the resources that their request reaches. */
export interface Caller {
  readonly context: Context;
  readonly limits: Limits;
  /** The URL of a resource's collection, if it is mounted in this API, and with the route of that name if one is given. */
  urlOf(resource: Definition, route?: string): string | undefined;
  /** Makes a path from the app's root absolute. */
  absolute(path: string): string;
  /** The views made so far, so that each rule runs once in a request. */
  readonly views: View[];
}

/**
 * A resource as one caller may use it for one action. Rows are only ever read or written through a view, which is
 * what makes the access rules hold on every path.
 */
export interface View {
  readonly caller: Caller;
  readonly resource: Definition;
  readonly context: Context & { readonly action: string };
  readonly members: Members;
  readonly scope: Condition;
}

export async function viewOf(caller: Caller, resource: Definition, action: string): Promise<View> {
  const known = caller.views.find((view) => view.resource === resource && view.context.action === action);
  if (known) return known;

  const view = await shapingViewOf(caller, resource, action);
  const scope = resource.options.scope ? await scopeFor(resource, view.context, caller.limits) : EVERYTHING;
  caller.views.push({ ...view, scope });
  return caller.views.at(-1)!;
}

/** A view that shapes records and finds none. It leaves the scope unasked, which may need an identity that a login lacks. */
export async function shapingViewOf(caller: Caller, resource: Definition, action: string): Promise<View> {
  const { hidden, readOnly } = resource.options;
  const context = { req: caller.context.req, identity: caller.context.identity, action };
  const varies = typeof hidden === 'function' || typeof readOnly === 'function';
  const members = varies ? await membersFor(resource, context) : fixedMembers(resource);
  return { caller, resource, context, members, scope: NOTHING };
}

export async function membersFor(resource: Definition, context: Context): Promise<Members> {
  const namesIn = async (option: 'hidden' | 'readOnly'): Promise<readonly string[]> => {
    const names = resource.options[option] ?? [];
    return typeof names === 'function' ? checkMemberNames(resource.options, option, await names(context)) : names;
  };
  return membersOf(resource, await namesIn('hidden'), await namesIn('readOnly'));
}

async function scopeFor(resource: Definition, context: Context, limits: Limits): Promise<Condition> {
  const { scope } = resource.options;
  const filter = typeof scope === 'function' ? await scope(context as ScopeContext) : scope;
  return readAppFilter(filter, appTarget(resource), `resource "${resource.name}" scope`, limits);
}

export async function isAllowed({ resource, context }: View, record?: Row, input?: Row): Promise<boolean> {
  const { checkAccess } = resource.options;
  return !checkAccess || Boolean(await checkAccess({ ...context, record, input }));
}

export async function demandAccess(view: View, record?: Row, input?: Row): Promise<void> {
  if (!(await isAllowed(view, record, input))) throw new ApiError(403, 'You are not allowed to perform this action.');
}
