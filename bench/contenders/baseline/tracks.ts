import type { Track } from '../../data/schema.js';

const isText = (most: number) => (value: unknown) => typeof value === 'string' && value.length <= most;
const optional = (check: (value: unknown) => boolean) => (value: unknown) => value == null || check(value);

/** In the order of `TRACK_COLUMNS`. */
const CHECKS = Object.entries({
  Name: isText(200),
  AlbumId: optional(Number.isInteger),
  MediaTypeId: Number.isInteger,
  GenreId: optional(Number.isInteger),
  Composer: optional(isText(220)),
  Milliseconds: Number.isInteger,
  Bytes: optional(Number.isInteger),
  UnitPrice: (value: unknown) => typeof value === 'string' && /^\d{1,8}(\.\d\d?)?$/.test(value),
});

type Body = Record<string, unknown>;

export const faultsIn = (body: Body): { field: string; message: string }[] =>
  CHECKS.filter(([field, check]) => !check(body[field])).map(([field]) => ({ field, message: `${field} is invalid.` }));

export const valuesOf = (body: Body): unknown[] => CHECKS.map(([field]) => body[field] ?? null);

/** Names each field, because libsql adds one of its own to a single row. */
export const showTrack = (row: Track): Track => ({
  TrackId: row.TrackId,
  Name: row.Name,
  AlbumId: row.AlbumId,
  MediaTypeId: row.MediaTypeId,
  GenreId: row.GenreId,
  Composer: row.Composer,
  Milliseconds: row.Milliseconds,
  Bytes: row.Bytes,
  UnitPrice: typeof row.UnitPrice === 'number' ? row.UnitPrice.toFixed(2) : row.UnitPrice,
});
