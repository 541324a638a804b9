import { unescape } from 'node:querystring';
import type { Request } from 'express';
import { requestTarget, rootUrl } from '../http/urls.js';
import { pageCount, type Page } from '../query/paging.js';
import type { SerializerSettings } from './output.js';

type Links = Partial<Record<'self' | 'first' | 'last' | 'prev' | 'next', string>>;

// Proxies refuse answers whose headers pass 4 KiB.
const LONGEST_LINK_HEADER = 3 * 1024 - 'Link: \r\n'.length;
const SHEDDING_ORDER = ['self', 'last', 'first', 'prev', 'next'] as const;

/** Escapes whatever could end a URL early in a header, and leaves the client's own escapes alone. */
const escapeUrl = (text: string): string => text.replace(/[^\w.~%&=+*/:@-]+/g, encodeURIComponent);

function pageLinks(req: Request, page: Page, { params }: SerializerSettings): Links {
  const { path, search } = requestTarget(req);
  const name = page.number === undefined ? params.cursor : params.page;
  const kept = search.split('&').filter((pair) => pair && unescape(pair.split('=', 1)[0]!) !== name);
  const at = `${rootUrl(req)}${path.replace(/[^\w.~%,/:@-]+/g, encodeURIComponent)}?${escapeUrl([...kept, name].join('&'))}=`;

  if (page.number === undefined) {
    const self = `${at.slice(0, at.indexOf('?'))}?${escapeUrl(search)}`;
    return { self, first: at, ...(page.nextCursor && { next: at + page.nextCursor }) };
  }
  const last = pageCount(page);
  const links: Links = { self: at + page.number };
  if (last === 0) return links;
  links.first = `${at}1`;
  if (last !== undefined) links.last = at + last;
  if (page.number > 1) links.prev = at + Math.min(page.number - 1, last ?? Infinity);
  if (page.hasNext) links.next = at + (page.number + 1);
  return links;
}

function linkHeader(links: Links): string | undefined {
  const kept = new Map(Object.entries(links).map(([rel, href]) => [rel, `<${href}>; rel=${rel}`]));
  for (const rel of SHEDDING_ORDER) {
    const header = [...kept.values()].join(', ');
    if (header.length < LONGEST_LINK_HEADER) return header || undefined;
    kept.delete(rel);
  }
  return undefined;
}

/** The headers of a page, and its body inside the collection envelope if one is set. */
export function describePage(
  req: Request,
  items: unknown,
  page: Page,
  settings: SerializerSettings,
): { readonly data: unknown; readonly headers: Record<string, string> } {
  const links = pageLinks(req, page, settings);
  const { total: totalCount, number: currentPage, size: perPage, nextCursor } = page;
  const meta = { totalCount, pageCount: pageCount(page), currentPage, perPage, nextCursor };

  const headers: Record<string, string> = {};
  if (settings.headers) {
    for (const [key, value] of Object.entries(meta)) {
      if (value !== undefined) headers[settings.headers[key as keyof typeof meta]] = String(value);
    }
    const link = linkHeader(links);
    if (link) headers.Link = link;
  }
  if (settings.collectionEnvelope === undefined) return { data: items, headers };
  const _links = Object.fromEntries(Object.entries(links).map(([rel, href]) => [rel, { href }]));
  return { data: { [settings.collectionEnvelope]: items, _links, _meta: meta }, headers };
}
