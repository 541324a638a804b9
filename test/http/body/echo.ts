import { expect } from 'chai';
import request from 'supertest';
import { DEFAULT_LIMITS } from '../../../lib/core/limits.js';
import { readBody } from '../../../lib/http/body/index.js';
import { stateOf } from '../../../lib/http/state.js';

export const JSON_TYPE = 'application/json';
export const XML = 'application/xml';
export const FORM = 'application/x-www-form-urlencoded';
export const MULTIPART = 'multipart/form-data; boundary=X-1';

/** A multipart body from `[rest of the Content-Disposition and further headers, content]`. */
export function multipart(...parts) {
  const chunks = parts.flatMap(([head, content]) => [
    `--X-1\r\nContent-Disposition: form-data; ${head}\r\n\r\n`,
    content,
    '\r\n',
  ]);
  return Buffer.concat([...chunks, '--X-1--\r\n'].map((chunk) => Buffer.from(chunk)));
}

/** A client of an app that calls `readBody`. It sees the result itself, not a JSON copy. */
export function bodyReader(express, { before = [], limits, formats } = {}) {
  let outcome;
  const app = express().use(...before, async (req, res) => {
    stateOf(req).limits = { ...DEFAULT_LIMITS, ...limits };
    outcome = await readBody(req, formats).then(
      (body) => ({ body }),
      (error) => ({ error }),
    );
    res.end();
  });

  async function send(type, content) {
    const post = request(app)
      .post('/')
      .serialize((bytes) => bytes);
    await (type ? post.set('Content-Type', type) : post).send(Buffer.from(content)).expect(200);
    return outcome;
  }

  return {
    send,
    async reads(type, content, expected) {
      const { body, error } = await send(type, content);
      if (error) throw error;
      expect(body.value).to.deep.equal(expected);
    },
    async refuses(type, content, status, cause) {
      const { error } = await send(type, content);
      expect(error).to.include({ name: 'ApiError', status });
      expect(error.message).to.include(cause);
    },
  };
}
