import feathersExpress, { errorHandler, json, rest } from '@feathersjs/express';
import { feathers, type HookContext, type NextFunction, type Paginated } from '@feathersjs/feathers';
import { KnexService } from '@feathersjs/knex';
import type { Album, Track } from '../data/schema.js';
import { HOST, type Serve } from './contender.js';
import { openKnex } from './knex.js';

function tracksIn(context: HookContext): Track[] {
  return context.method === 'find' ? (context.result as Paginated<Track>).data : [context.result as Track];
}

function showPrices(context: HookContext): void {
  for (const track of tracksIn(context)) {
    if (typeof track.UnitPrice === 'number') track.UnitPrice = track.UnitPrice.toFixed(2);
  }
}

/** One query for the whole page, where a resolver would make one for each track. */
async function expandAlbums(context: HookContext, next: NextFunction): Promise<void> {
  const { expand, ...query } = context.params.query as Record<string, unknown>;
  context.params.query = query;
  await next();
  if (expand !== 'album') return;

  const tracks = tracksIn(context);
  const ids = [...new Set(tracks.map((track) => track.AlbumId))];
  const albums = (await context.app.service('albums').find({ query: { AlbumId: { $in: ids } } })) as Album[];
  const byId = new Map<unknown, Album>(albums.map((album) => [album.AlbumId, album]));
  for (const track of tracks) track.album = byId.get(track.AlbumId) ?? null;
}

export const serve: Serve = ({ database }) => {
  const Model = openKnex(database);
  const app = feathersExpress.default(feathers());
  app.use(json());
  app.configure(rest());
  app.use('albums', new KnexService({ Model, name: 'Album', id: 'AlbumId' }));
  app.use('tracks', new KnexService({ Model, name: 'Track', id: 'TrackId', paginate: { default: 20, max: 50 } }));
  app.service('tracks').hooks({ around: { find: [expandAlbums] }, after: { all: [showPrices] } });
  app.use(errorHandler());
  return app.listen(0, HOST);
};
