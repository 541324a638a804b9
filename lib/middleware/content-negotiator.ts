import accepts from 'accepts';
import type { Request, RequestHandler } from 'express';
import { ApiError } from '../core/errors.js';
import { isList, own } from '../core/objects.js';
import { checkOptions, is, rule, unknownName } from '../core/options.js';
import type { Format } from '../formats/format.js';
import { acceptReader, DEFAULT_FORMATS, negotiationFor, type Negotiation } from '../formats/negotiation.js';
import { outputOf } from '../formats/output.js';
import { interceptJson } from '../formats/send.js';
import { queryOf } from '../http/query-string.js';
import { addVary } from '../http/vary.js';

export interface ContentNegotiatorOptions {
  /** The formats on offer, the preferred one first. Default: `['json', 'xml']`. */
  readonly formats?: readonly (Format | 'json' | 'xml')[];
  /** The name of the format to answer in, whatever the client asks for. */
  readonly always?: string;
  /** The languages on offer, the default one first. */
  readonly languages?: readonly string[];
  /** The query parameter that overrides `Accept`. Default: `_format`. */
  readonly formatParam?: string | false;
  /** The query parameter that overrides `Accept-Language`. Default: `_lang`. */
  readonly languageParam?: string | false;
}

const FORMAT = rule('"json", "xml" or a format: { name, mediaTypes, render }', (value) => {
  const { name, mediaTypes, render } = (value ?? {}) as Record<string, unknown>;
  const hasTypes = isList(mediaTypes) && mediaTypes.length > 0 && mediaTypes.every(is.text.test);
  return value === 'json' || value === 'xml' || (is.text.test(name) && hasTypes && is.function.test(render));
});

// An unknown `_format` is typed into a browser, and Yii2 answers it as a page. Its message holds no text of the client's.
const NOTICE = negotiationFor({
  name: 'notice',
  mediaTypes: ['text/html'],
  render: (_data, { error }) => `<!doctype html><title>Not Acceptable</title><p>${error?.message ?? ''}</p>`,
});

/**
 * Chooses the format and the language of the answer, or refuses with 406. `res.json()` then writes that format.
 *
 * @example
 * app.use(contentNegotiator({ languages: ['en', 'de'] }));
 */
export function contentNegotiator(options: ContentNegotiatorOptions = {}): RequestHandler {
  checkOptions('contentNegotiator', options, {
    formats: is.listOf(FORMAT),
    always: is.text,
    languages: is.listOf(is.text),
    formatParam: is.either(is.text, is.false),
    languageParam: is.either(is.text, is.false),
  });
  const { always, languages = [], formatParam = '_format', languageParam = '_lang' } = options;
  const formats = (options.formats ?? DEFAULT_FORMATS).map((format) =>
    typeof format === 'string' ? DEFAULT_FORMATS.find(({ name }) => name === format)! : format,
  );
  if (formats.length === 0) throw new TypeError('contentNegotiator: option "formats" must list at least one format.');
  const byName = new Map(formats.map((format) => [format.name, negotiationFor(format)]));
  const names = [...byName.keys()];
  const fixed = always === undefined ? undefined : byName.get(always);
  if (always !== undefined && !fixed) throw unknownName('contentNegotiator option "always"', 'format', always, names);
  const first = negotiationFor(formats[0]!);
  const readAccept = acceptReader(formats);

  function negotiate(req: Request): Negotiation {
    const accepted = readAccept(req.headers.accept);
    // Set before anything can fail, so that the failure has a format.
    req.negotiation = fixed ?? (accepted || first);
    const name = formatParam && !fixed ? own(queryOf(req), formatParam) : undefined;
    const named = fixed ?? (name ? byName.get(name as string) : undefined);
    if (named) return accepted ? { ...named, parameters: accepted.parameters } : named;
    if (name) {
      req.negotiation = NOTICE;
      throw new ApiError(406, `${formatParam} must be one of: ${names.join(', ')}.`);
    }
    if (accepted) return accepted;
    const offered = formats.flatMap(({ mediaTypes }) => mediaTypes).join(', ');
    throw new ApiError(406, `None of the types in Accept is available. These are: ${offered}.`);
  }

  function languageOf(req: Request): string {
    const asked = languageParam && own(queryOf(req), languageParam);
    const headers = typeof asked === 'string' && asked ? { 'accept-language': asked.replace('_', '-') } : req.headers;
    return accepts({ headers } as Request).language([...languages]) || languages[0]!;
  }

  return function contentNegotiator(req, res, next) {
    outputOf(req).formats = formats;
    addVary(res, 'Accept');
    interceptJson(req, res);
    try {
      req.negotiation = negotiate(req);
      if (languages.length > 0) {
        req.negotiation = { ...req.negotiation, language: languageOf(req) };
        res.vary('Accept-Language').setHeader('Content-Language', req.negotiation.language!);
      }
    } catch (error) {
      return next(error);
    }
    next();
  };
}
