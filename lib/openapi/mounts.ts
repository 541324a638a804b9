import type { RequestHandler } from 'express';
import type { Controller } from '../controller/controller.js';
import { controllersOf } from '../controller/router.js';
import { isPlainObject, toList } from '../core/objects.js';

/** What would be given to one `app.use()`: routers of ours, and the middleware in front of them. */
export type Stack = RequestHandler | readonly RequestHandler[];

/** The routers to describe, alone or by the path that they are mounted at. */
export type Api = Stack | Readonly<Record<string, Stack>>;

/** @internal */
export interface Mount {
  readonly path: string;
  readonly controller: Controller;
  /** Every middleware that a request passes, in order. */
  readonly steps: readonly RequestHandler[];
}

/** @internal */
export function mountsOf(owner: string, api: Api): Mount[] {
  const stacks = isPlainObject(api) ? (api as Record<string, Stack>) : { '': api };
  const mounts = Object.entries(stacks).flatMap(([path, stack]) => {
    if (!/^(\/(:\w+|[^/:*?{}()]*))*$/.test(path)) {
      throw new TypeError(
        `${owner}: the path "${path}" must be plain, as in /teams/:team. OpenAPI has no optional parts.`,
      );
    }
    const before: RequestHandler[] = [];
    return toList(stack).flatMap((handler) => {
      const controllers = controllersOf(handler);
      if (!controllers && (typeof handler !== 'function' || 'stack' in handler || 'listen' in handler))
        throw misuse(owner);
      if (!controllers) before.push(handler);
      return (controllers ?? []).map((controller): Mount => {
        const { opening, guards, closing } = controller.pipeline;
        return {
          path: `${path}/${controller.path}`,
          controller,
          steps: [...before, ...opening, ...guards, ...closing],
        };
      });
    });
  });
  if (mounts.length === 0) throw misuse(owner);
  return mounts;
}

function misuse(owner: string): TypeError {
  return new TypeError(
    `${owner}: expected the routers that restApi() or restController() returned: one, a list, or an object by path.`,
  );
}
