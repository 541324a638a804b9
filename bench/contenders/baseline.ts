import express from 'express';
import { guards } from './baseline/guards.js';
import { trackHandlers } from './baseline/handlers.js';
import { openStore } from './baseline/store.js';
import { HOST, type Serve } from './contender.js';

export const serve: Serve = ({ database, guarded }) => {
  const tracks = trackHandlers(openStore(database));
  const app = express();
  if (guarded) app.use(guards());
  app.get('/tracks/:id', tracks.view);
  app.get('/tracks', tracks.index);
  app.get('/long-tracks', tracks.longest);
  // The guards have parsed the body already.
  app.post('/tracks', guarded ? [] : [express.json()], tracks.create);
  return app.listen(0, HOST);
};
