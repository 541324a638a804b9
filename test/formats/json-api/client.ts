import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'chai';

export const TYPE = 'application/vnd.api+json';

// The JSON:API project's schema is not part of this repository. CI has it.
const schema = process.env.SHARED_DIR && readFileSync(join(process.env.SHARED_DIR, 'jsonapi/schema.json'), 'utf8');
const validate = schema && addFormats(new Ajv2020({ strict: false })).compile(JSON.parse(schema));

/** Sends as a JSON:API client, and checks that each answer is a valid document. */
export function jsonApiClient(api) {
  const call = (verb) => (path, body) => {
    const request = api[verb](path).set('Accept', TYPE);
    if (body !== undefined) request.type(TYPE).send(JSON.stringify(body));
    return request.expect((res) => {
      if (res.status === 204) return;
      expect(res.headers['content-type']).to.equal(TYPE);
      if (validate) expect(validate(res.body), JSON.stringify(validate.errors)).to.equal(true);
    });
  };
  return { get: call('get'), post: call('post'), patch: call('patch'), delete: call('delete') };
}

export const identify = (objects) => objects.map(({ type, id }) => `${type}/${id}`);
export const sources = ({ body }) => body.errors.map(({ source }) => source?.pointer ?? source?.parameter);
