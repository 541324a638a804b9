import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import express from 'express';
import { errorHandler, hmacJson, md5Pairs, md5Values, signatureCheck, signRequest } from '../../lib/index.js';
import { listening } from '../support/listening.js';

describe('the PHP schemes', () => {
  for (const [name, scheme] of Object.entries({ md5Values: md5Values(), md5Pairs: md5Pairs(), hmacJson: hmacJson() })) {
    it(`${name} signs and verifies as PHP does`, async function () {
      if (!process.env.SHARED_DIR) this.skip();
      const secret = '12345678';
      const vectors = JSON.parse(readFileSync(`${process.env.SHARED_DIR}/signatures/php-vectors.json`, 'utf8'));
      const app = express().all(['/register', '/goods/:id'], signatureCheck({ scheme, secret }), (_req, res) =>
        res.end(),
      );
      const origin = await listening(app.use(errorHandler()));
      const tried = vectors.filter((vector) => vector[name]);
      expect(tried.length).to.be.above(0);
      for (const { request, [name]: expected } of tried) {
        const { path, ...rest } = request;
        const params = { .../^\/goods\/(?<id>\d+)/.exec(path)?.groups };
        const { url, ...init } = signRequest({ ...rest, scheme, secret, params, url: origin + path });
        expect(new URL(url).searchParams.get('sign') ?? init.headers['X-API-TOKEN'], expected.base).to.equal(
          expected.sign,
        );
        expect((await fetch(url, init)).status).to.equal(200);
      }
    });
  }
});
