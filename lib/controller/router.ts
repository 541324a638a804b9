import express, { type Router } from 'express';
import type { Controller } from './controller.js';
import { decodeSegment, segmentsOf } from './paths.js';

const served = new WeakMap<object, readonly Controller[]>();

/** A Router that hands each request to the controller with the longest path that fits. */
export function routerOf(controllers: readonly Controller[]): Router {
  const byPath = new Map(controllers.map((each) => [segmentsOf(each.path).map(decodeSegment).join('/'), each]));
  const deepest = Math.max(0, ...controllers.map(({ path }) => segmentsOf(path).length));
  const router = express.Router({ mergeParams: true }).use((req, res, next) => {
    const segments = segmentsOf(req.url);
    for (let depth = Math.min(deepest, segments.length); depth >= 0; depth--) {
      const found = byPath.get(segments.slice(0, depth).map(decodeSegment).join('/'));
      if (found) return found.serve(req, res, next, segments.slice(depth));
    }
    next();
  });
  served.set(router, controllers);
  return router;
}

/** `undefined` for anything that `restController()` or `restApi()` did not make. */
export function controllersOf(router: object): readonly Controller[] | undefined {
  return served.get(router);
}
