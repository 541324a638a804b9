import { credentials } from '../contenders/credentials.js';
import { seededRandom } from '../data/random.js';
import type { Call } from '../harness/call.js';

const NUMBERS = ['TrackId', 'MediaTypeId', 'GenreId', 'Milliseconds', 'Bytes', 'UnitPrice'];
const FIELDS = [...NUMBERS, 'Name', 'Composer', 'AlbumId'];
const OPERATORS = ['eq', 'neq', 'gt', 'gte', 'lt', 'lte'];
const RELATIONS = ['album', 'album.artist', 'genre'];

/** Gives valid calls. No two have the same caller or `Accept`, and few the same shape of query. */
export function variedCalls(): () => Call {
  const { between, oneOf } = seededRandom();
  let serial = 0;

  const someFields = (): string => FIELDS.filter((field) => field === 'Name' || between(0, 1)).join();
  const shape = (): string => `fields=${someFields()}&expand=${oneOf(RELATIONS)}`;
  const record = (): string => `/tracks/${between(1, 3000)}?${shape()}`;
  const jsonApiPage = (): string =>
    `/tracks?page[size]=${between(1, 10)}&page[number]=${between(1, 300)}&include=${oneOf(RELATIONS)}`;
  const page = (): string =>
    [
      `/tracks?${shape()}`,
      `sort=${oneOf(['', '-'])}${oneOf(FIELDS)}`,
      `filter[${oneOf(NUMBERS)}][${oneOf(OPERATORS)}]=${between(1, 1000)}`,
      // An index narrows every page down, so that the run is spent in the server and not in table scans.
      ...Array.from({ length: between(1, 8) }, () => `filter[AlbumId][in][]=${between(1, 300)}`),
      `per-page=${between(1, 10)}`,
      oneOf(['page=1', 'page=2', 'cursor=']),
    ].join('&');

  const kinds = [
    { type: 'application/json', path: page },
    { type: 'application/json', path: record },
    { type: 'application/xml', path: page },
    { type: 'application/vnd.api+json', path: jsonApiPage },
  ];

  return () => {
    const { type, path } = oneOf(kinds);
    serial++;
    const accept = `${type}, application/x-${serial};q=0.5, */*;q=0.1`;
    return { path: path(), headers: { Accept: accept, ...credentials(serial) } };
  };
}
