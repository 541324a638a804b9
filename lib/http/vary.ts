import type { Response } from 'express';

/** `res.vary()`, without its parsing when there is nothing to add to. */
export function addVary(res: Response, header: string): void {
  if (res.hasHeader('Vary')) res.vary(header);
  else res.setHeader('Vary', header);
}
