import type { RequestHandler } from 'express';
import { TRACK_COLUMNS, type Album, type Track } from '../../data/schema.js';
import { readPaging, setPagingHeaders } from './paging.js';
import type { Store } from './store.js';
import { faultsIn, showTrack, valuesOf } from './tracks.js';

type Count = { total: number | string };

const LONG_TRACKS = '"Track" where "GenreId" = ? and "Milliseconds" > ?';

export function trackHandlers(store: Store): Record<'view' | 'index' | 'longest' | 'create', RequestHandler> {
  const findOne = store.one<Track>('select * from "Track" where "TrackId" = ?');
  const findPage = store.all<Track>('select * from "Track" order by "TrackId" limit ? offset ?');
  const countAll = store.one<Count>('select count(*) as total from "Track"');
  const findLong = store.all<Track>(
    `select * from ${LONG_TRACKS} order by "Milliseconds" desc, "TrackId" desc limit ? offset ?`,
  );
  const countLong = store.one<Count>(`select count(*) as total from ${LONG_TRACKS}`);
  const findAlbums = store.all<Album>(`select * from "Album" where "AlbumId" ${store.isAmong}`);
  const insert = store.one<Track>(`insert into "Track" (${TRACK_COLUMNS}) values (?, ?, ?, ?, ?, ?, ?, ?) returning *`);

  async function addAlbums(tracks: Track[]): Promise<void> {
    const albums = await findAlbums([store.list([...new Set(tracks.map((track) => track.AlbumId))])]);
    const byId = new Map<unknown, Album>(albums.map((album) => [album.AlbumId, album]));
    for (const track of tracks) track.album = byId.get(track.AlbumId) ?? null;
  }

  return {
    async view(req, res) {
      const id = Number(req.params.id);
      const row = Number.isInteger(id) && (await findOne([id]));
      if (row) res.json(showTrack(row));
      else res.status(404).json({ message: 'There is no such track.' });
    },

    async index(req, res) {
      const { query } = req;
      const paging = readPaging(query);
      const [rows, count] = await Promise.all([findPage([paging.limit, paging.offset]), countAll([])]);
      const tracks = rows.map(showTrack);
      if (query.expand === 'album') await addAlbums(tracks);
      setPagingHeaders(req, res, paging, Number(count!.total));
      res.json(tracks);
    },

    async longest(req, res) {
      const { query } = req;
      const filter = [Number(query.genre), Number(query.over)];
      if (!filter.every(Number.isInteger)) return res.status(400).json({ message: 'genre and over must be integers.' });
      const paging = readPaging(query);
      const [rows, count] = await Promise.all([findLong([...filter, paging.limit, paging.offset]), countLong(filter)]);
      setPagingHeaders(req, res, paging, Number(count!.total));
      res.json(rows.map(showTrack));
    },

    async create(req, res) {
      const body = (req.body ?? {}) as Record<string, unknown>;
      const faults = faultsIn(body);
      if (faults.length > 0) return res.status(422).json(faults);
      const track = showTrack((await insert(valuesOf(body)))!);
      res.status(201).location(`${req.protocol}://${req.host}/tracks/${track.TrackId}`).json(track);
    },
  };
}
