import type { Action } from './call.js';
import { withOptionsRoutes, type Route } from './routes.js';
import type { Place } from './site.js';

/** The route at which a client that follows links starts: the URL of each collection by its name. */
export function rootRoutes(places: readonly (Place & { readonly name: string })[]): Route[] {
  const listed = places.filter(({ routes }) => routes.has('index'));
  const run: Action = ({ req, caller }) => {
    const data = Object.fromEntries(listed.map(({ name, path }) => [name, caller.absolute(req.baseUrl + path)]));
    return Promise.resolve({ status: 200, data, isRoot: true });
  };
  return withOptionsRoutes([{ name: 'root', action: 'index', verbs: ['GET', 'HEAD'], path: [], run }]);
}
