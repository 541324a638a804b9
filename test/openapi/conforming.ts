import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'chai';
import { jsonPointer } from '../../lib/core/errors.js';

/** Sends requests, and checks each body and its answer against the document. The status must be listed by itself. */
export function conformingClient(document, api) {
  const ajv = addFormats(new Ajv2020({ strict: false })).addSchema(document, 'api');
  function check(pointer, value) {
    const validate = ajv.getSchema(`api#${encodeURI(pointer)}`);
    expect(validate, `${pointer} is described`).to.be.a('function');
    expect(validate(value), `${pointer}: ${JSON.stringify(validate.errors)}`).to.equal(true);
  }

  return async (verb, url, accept, body, type = 'application/json') => {
    const fits = (path) => new RegExp(`^${path.replace(/\{\w+\}/g, '[^/]+')}$`).test(url.split('?')[0]);
    const path = Object.keys(document.paths).find(fits);
    if (body) check(jsonPointer(['paths', path, verb, 'requestBody', 'content', type, 'schema']), body);
    const res = await api[verb](url)
      .accept(accept)
      .type(type)
      .send(body && JSON.stringify(body));
    const response = document.paths[path][verb].responses[res.status];
    expect(response, `${verb} ${url} lists ${res.status}`).to.be.an('object');
    const at = response.$ref?.slice(1) ?? jsonPointer(['paths', path, verb, 'responses', res.status]);
    if (res.text) check(at + jsonPointer(['content', res.type, 'schema']), res.body);
    return res;
  };
}
