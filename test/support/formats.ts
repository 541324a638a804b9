import { contentNegotiator } from '../../lib/index.js';
import { blog } from './blog.js';

export const ALL_FORMATS = ['json', 'xml', 'jsonapi', 'hal', 'html', 'csv', 'problem', 'jsonp'];
export const ROOT = 'http://api.example';

/** The blog with formats on offer, and with links that do not depend on the port. */
export function blogIn(formats, { api, ...options } = {}) {
  return blog({ ...options, api: { contentNegotiator: contentNegotiator({ formats }), baseUrl: ROOT, ...api } });
}
