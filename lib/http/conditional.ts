import { hash } from 'node:crypto';
import type { Request, Response } from 'express';
import { ApiError } from '../core/errors.js';

export const digest = (content: string | Uint8Array): string => hash('sha1', content, 'base64url').slice(0, 20);

const tagsIn = (header: string): string[] => header.match(/(?:W\/)?"[^"]*"/g) ?? [];
const strong = (tag: string): string => tag.replace(/^W\//, '');

/** RFC 9110, 13.2.2. Unlike `req.fresh`, it ignores `Cache-Control: no-cache`, which fetch() adds by itself. */
export function isNotModified({ headers }: Request, res: Response): boolean {
  const { 'if-none-match': noneMatch, 'if-modified-since': since } = headers;
  if (noneMatch !== undefined) {
    const tag = strong(String(res.getHeader('ETag')));
    return noneMatch.trim() === '*' || tagsIn(noneMatch).map(strong).includes(tag);
  }
  return since !== undefined && Date.parse(String(res.getHeader('Last-Modified'))) <= Date.parse(since);
}

/** The state of a record that a client's preconditions are about. */
export interface Validators {
  readonly version: string;
  readonly lastModified: string | undefined;
}

/** Throws a 412 unless the record is as the client expects. A tag of any representation of the version will do. */
export function checkPreconditions({ headers }: Request, current: Validators): void {
  const { 'if-match': match, 'if-none-match': noneMatch, 'if-unmodified-since': since } = headers;
  const names = (header: string, tags: string[]): boolean =>
    header.trim() === '*' || tags.some((tag) => tag.startsWith(`"${current.version}.`));
  const hasChanged =
    match === undefined
      ? Date.parse(current.lastModified ?? '') > Date.parse(since ?? '')
      : !names(match, tagsIn(match));
  if (hasChanged) throw new ApiError(412, 'The record has changed since you fetched it.');
  if (noneMatch !== undefined && names(noneMatch, tagsIn(noneMatch).map(strong))) {
    throw new ApiError(412, 'The record matches If-None-Match.');
  }
}
