import type { RequestHandler } from 'express';
import { contentNegotiator, htmlFormat } from 'express-rest-stack';

/** All formats but JSONP, which any site could read. */
export function everyFormat(title: string): RequestHandler {
  return contentNegotiator({ formats: ['json', 'xml', 'jsonapi', 'hal', htmlFormat({ title }), 'csv', 'problem'] });
}
