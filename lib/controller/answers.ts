import type { Request } from 'express';
import type { Row } from '../core/field.js';
import { isList, pick } from '../core/objects.js';
import type { Answer } from '../formats/format.js';
import { outputOf } from '../formats/output.js';
import { describePage } from '../formats/page-links.js';
import { digest, type Validators } from '../http/conditional.js';
import { queryOf } from '../http/query-string.js';
import type { Page } from '../query/paging.js';
import { nameList } from '../query/parameters.js';
import { select, selectAll, type Selection } from '../resource/selection.js';
import { show } from '../resource/show.js';
import { shapingViewOf, type View } from '../resource/view.js';

/** What `fields` and `expand` ask for. */
export function requestedSelection(view: View): Selection | Promise<Selection> {
  const { req } = view.context;
  const { params } = outputOf(req).settings;
  const query = queryOf(req);
  const paths = { fields: nameList(query, params.fields), expand: nameList(query, params.expand) };
  return paths.fields.length + paths.expand.length === 0 ? selectAll(view) : select(view, paths, params);
}

export async function shownData(selection: Selection, rows: readonly Row[]): Promise<Row[]> {
  return (await show(selection, rows)).map(({ data }) => data);
}

export function pageAnswer(req: Request, items: readonly unknown[], page: Page): Answer {
  return { status: 200, page, ...describePage(req, items, page, outputOf(req).settings) };
}

export async function recordAnswer(selection: Selection, row: Row, status = 200, location?: string): Promise<Answer> {
  const [data] = await shownData(selection, [row]);
  const { version, lastModified } = await validatorsOf(selection.view, row);
  const headers: Record<string, string> = {};
  if (location !== undefined) headers.Location = location;
  // The column says nothing about the embedded records.
  if (lastModified !== undefined && selection.expand.length === 0) headers['Last-Modified'] = lastModified;
  return { status, data, version, headers };
}

/** Made from the fields that the caller may view, because a hash of a hidden one could be guessed at. */
export async function validatorsOf(view: View, row: Row): Promise<Validators> {
  const { caller, resource } = view;
  const { hidden = [], lastModified: column } = resource.options;
  const { fields } = isList(hidden) ? view.members : (await shapingViewOf(caller, resource, 'view')).members;
  const version = digest(JSON.stringify(fields.size === resource.fieldCount ? row : pick(row, fields.keys())));
  return { version, lastModified: column !== undefined && fields.has(column) ? httpDate(row[column]) : undefined };
}

/** A date and time without a zone is taken as UTC. */
function httpDate(value: unknown): string | undefined {
  const time = typeof value === 'number' ? value * 1000 : Date.parse(String(value).replace(/(T[\d:.]+)$/, '$1Z'));
  return Number.isNaN(time) ? undefined : new Date(Math.min(time, Date.now())).toUTCString();
}
