import type { Request } from 'express';
import { contextOf } from '../http/context.js';
import { stateOf } from '../http/state.js';
import { rootUrl } from '../http/urls.js';
import type { Definition } from '../resource/definition.js';
import type { Caller } from '../resource/view.js';

/** Where a resource is served below its router, and by which routes. */
export interface Place {
  readonly path: string;
  readonly routes: ReadonlySet<string>;
}

/** The place of each resource that a controller can link to. */
export type Site = (resource: Definition) => Place | undefined;

/** Without a site, no resource has a URL. */
export function callerOf(req: Request, site?: Site): Caller {
  const mountPath = req.baseUrl;
  let root: string | undefined;
  const absolute = (path: string): string => (root ??= rootUrl(req)) + path;
  const urlOf: Caller['urlOf'] = (resource, route) => {
    const place = site?.(resource);
    return place && (route === undefined || place.routes.has(route)) ? absolute(mountPath + place.path) : undefined;
  };
  return { context: contextOf(req), limits: stateOf(req).limits, absolute, urlOf, views: [] };
}
