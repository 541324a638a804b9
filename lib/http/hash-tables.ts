import type { Request, Response } from 'express';

/**
 * Express swaps the prototypes of `req` and `res`, after which V8 gives each a hidden class of its own, and every
 * property access in the rest of the request misses its cache. Deleting a property makes them plain hash tables,
 * which are much quicker than that. docs/performance.md has the figures.
 */
export function useHashTables(req: Request, res: Response): void {
  delete req.res;
  req.res = res;
  delete (res as Partial<Response>).req;
  res.req = req;
}
