// Each reader takes from a reply what must be the same for all entrants of a scenario.
import { kebabCase } from 'change-case';
import { SaxesParser } from 'saxes';
import type { Reply } from '../harness/call.js';

export type Reader = (reply: Reply) => unknown;

type Members = Record<string, unknown>;

export const record: Reader = ({ status, body }) => ({ status, record: JSON.parse(body) as unknown });

export const page: Reader = ({ headers, body }) => ({
  total: Number(headers['x-pagination-total-count']),
  records: JSON.parse(body) as unknown,
});

export const feathersPage: Reader = ({ body }) => {
  const { total, data } = JSON.parse(body) as Members;
  return { total, records: data };
};

// XML has only text, and JSON:API shows foreign keys as relationships. So formats are compared by these, as text.
const SHARED_FIELDS = ['TrackId', 'Name', 'Composer', 'Milliseconds', 'Bytes', 'UnitPrice'];

const texts = (valueOf: (field: string) => unknown): (string | null)[] =>
  SHARED_FIELDS.map(valueOf).map((value) => (value === null ? null : String(value)));

export const jsonTexts: Reader = ({ body }) =>
  (JSON.parse(body) as Members[]).map((track) => texts((field) => track[field]));

export const xmlTexts: Reader = ({ body }) => {
  const tracks: Members[] = [];
  let content: string | null = null;
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    if (name === 'item') tracks.push({});
    content = attributes.nil ? null : '';
  });
  parser.on('text', (text) => (content = text));
  parser.on('closetag', ({ name }) => (tracks.at(-1)![name] = content));
  parser.write(body).close();
  return tracks.map((track) => texts((field) => track[field]));
};

export const jsonApiTexts: Reader = ({ body }) => {
  const { data } = JSON.parse(body) as { data: { id: string; attributes: Members }[] };
  return data.map(({ id, attributes }) => texts((field) => (field === 'TrackId' ? id : attributes[kebabCase(field)])));
};
