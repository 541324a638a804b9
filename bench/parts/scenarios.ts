import type { Setup } from '../contenders/contender.js';
import { credentials } from '../contenders/credentials.js';
import type { Datasets } from '../data/datasets.js';
import type { Call } from '../harness/call.js';
import * as read from './readers.js';

export interface Entrant {
  readonly label: string;
  readonly contender: Setup['contender'];
  readonly call: Call;
  readonly read: read.Reader;
}

export interface Scenario {
  readonly name: string;
  readonly title: string;
  readonly storage?: 'postgres';
  readonly guarded?: boolean;
  /** The reference of the ratios, the entrant of interest, and any peer. */
  readonly entrants: readonly [Entrant, Entrant, ...Entrant[]];
}

const LABELS = { baseline: 'hand-written', ours: 'express-rest-stack', feathers: 'Feathers' };

function entrant(contender: Entrant['contender'], call: Call, reader: read.Reader, label = LABELS[contender]): Entrant {
  return { label, contender, call, read: reader };
}

const single = (call: Call): Scenario['entrants'] => [
  entrant('baseline', call, read.record),
  entrant('ours', call, read.record),
  entrant('feathers', call, read.record),
];

const paged = (baseline: string, ours: string, feathers: string): Scenario['entrants'] => [
  entrant('baseline', { path: baseline }, read.page),
  entrant('ours', { path: ours }, read.page),
  entrant('feathers', { path: feathers }, read.feathersPage),
];

const againstJson = (label: string, path: string, type: string, reader: read.Reader): Scenario['entrants'] => [
  entrant('ours', { path: PAGE, headers: { Accept: 'application/json' } }, read.jsonTexts, 'our JSON'),
  entrant('ours', { path, headers: { Accept: type } }, reader, `our ${label}`),
];

function signed(plain: Call): Scenario['entrants'] {
  const call = { ...plain, headers: { ...plain.headers, ...credentials(1, plain.body) } };
  return [entrant('baseline', call, read.record), entrant('ours', call, read.record)];
}

const PAGE = '/tracks?page=3';
const FEATHERS_PAGE = '/tracks?$skip=40&$sort[TrackId]=1';
const VIEW: Call = { path: '/tracks/1234' };
const CREATE: Call = {
  path: '/tracks',
  headers: { 'Content-Type': 'application/json' },
  body: JSON.stringify({
    Name: 'Down by the River',
    AlbumId: 12,
    MediaTypeId: 1,
    GenreId: 3,
    Composer: 'Ann Stone, Bo Young',
    Milliseconds: 215_000,
    Bytes: 7_040_000,
    UnitPrice: '1.50',
  }),
};

const MAIN: readonly Scenario[] = [
  { name: 'record', title: 'One record', entrants: single(VIEW) },
  { name: 'page', title: 'Page of 20 with count', entrants: paged(PAGE, PAGE, FEATHERS_PAGE) },
  {
    name: 'expand',
    title: 'The page with `expand=album`',
    entrants: paged(`${PAGE}&expand=album`, `${PAGE}&expand=album`, `${FEATHERS_PAGE}&expand=album`),
  },
];

export const SCENARIOS: readonly Scenario[] = [
  ...MAIN,
  {
    name: 'filter',
    title: 'Filtered and sorted page',
    entrants: paged(
      '/long-tracks?genre=3&over=200000',
      '/tracks?filter[GenreId]=3&filter[Milliseconds][gt]=200000&sort=-Milliseconds',
      '/tracks?GenreId=3&Milliseconds[$gt]=200000&$sort[Milliseconds]=-1&$sort[TrackId]=-1',
    ),
  },
  { name: 'create', title: 'Create', entrants: single(CREATE) },
  { name: 'xml', title: 'The page as XML', entrants: againstJson('XML', PAGE, 'application/xml', read.xmlTexts) },
  {
    name: 'json-api',
    title: 'The page as JSON:API',
    entrants: againstJson(
      'JSON:API',
      '/tracks?page[number]=3&page[size]=20',
      'application/vnd.api+json',
      read.jsonApiTexts,
    ),
  },
  ...MAIN.map(({ name, title, entrants }): Scenario => ({
    name: `pg-${name}`,
    title: `${title}, PostgreSQL`,
    storage: 'postgres',
    entrants,
  })),
  { name: 'guards', title: 'One record, three guards', guarded: true, entrants: signed(VIEW) },
  { name: 'guards-create', title: 'Create, three guards', guarded: true, entrants: signed(CREATE) },
];

/** On SQLite, each server gets a copy of its own. The scenarios on PostgreSQL only read. */
export function setupsOf({ storage, guarded, entrants }: Scenario, data: Datasets): Setup[] {
  return entrants.map(({ contender }) => ({
    contender,
    guarded,
    database: storage === 'postgres' ? data.postgres!.url : data.sqlite(),
  }));
}
