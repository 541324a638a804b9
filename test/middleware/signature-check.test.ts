import { createHash, createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import express5 from 'express';
import fc from 'fast-check';
import { createSigner, createVerifier, httpbis } from 'http-message-signatures';
import multer from 'multer';
import { Webhook } from 'standardwebhooks';
import request from 'supertest';
import ts from 'typescript';
import {
  errorHandler,
  hmacBody,
  hmacJson,
  keepRawBody,
  md5Pairs,
  md5Values,
  messageSignature,
  signatureCheck,
  signRequest,
  standardWebhooks,
} from '../../lib/index.js';
import { fakeClock } from '../support/clock.js';
import { onEachExpress } from '../support/express.js';
import { listening } from '../support/listening.js';

const secret = 'c2VjcmV0LXNlY3JldA==';
const JSON_TYPE = { 'content-type': 'application/json' };
const hex = (content, key = secret) => createHmac('sha256', key).update(content).digest('hex');
const call = ({ url, ...init }) => fetch(url, { duplex: 'half', ...init });
const statusOf = async (signed) => (await call(signed)).status;

function guarded(express, ...steps) {
  const app = express();
  app.all('/api/:id', ...steps, (req, res) =>
    res.json(Buffer.isBuffer(req.body) ? String(req.body) : (req.body ?? {})),
  );
  return app.use(errorHandler({ onError() {} }));
}
const serve = async (options) => `${await listening(guarded(express5, signatureCheck({ secret, ...options })))}/api/1`;

onEachExpress('signatureCheck and body parsers', (express) => {
  const check = signatureCheck({ scheme: hmacBody(), secret });
  const post = async (steps, body, headers, signed = body) =>
    call({
      url: `${await listening(guarded(express, ...steps))}/api/1`,
      method: 'POST',
      body,
      headers: { 'x-signature': hex(signed), ...headers },
    });
  const large = JSON.stringify({ text: 'x'.repeat(90_000) });
  const later = (_req, _res, next) => setImmediate(next);

  it('leaves the body for a parser after it', async () => {
    expect(await (await post([check, express.json()], '{"a":1}', JSON_TYPE)).json()).to.eql({ a: 1 });
    expect(await (await post([later, check, express.json()], large, JSON_TYPE)).text()).to.equal(large);
    const form = { 'content-type': 'application/x-www-form-urlencoded' };
    expect(await (await post([check, express.urlencoded({ extended: true })], 'a=1', form)).json()).to.eql({ a: '1' });
    expect(await (await post([check, express.raw({ type: '*/*' })], 'raw')).json()).to.equal('raw');
    const parts = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n';
    expect(
      await (await post([check, multer().none()], parts, { 'content-type': 'multipart/form-data; boundary=b' })).json(),
    ).to.eql({ a: '1' });
  });

  it('covers empty, chunked and gzip bodies', async () => {
    const steps = [check, express.json()];
    expect((await post(steps, '', JSON_TYPE)).status).to.equal(200);
    expect((await post(steps, ReadableStream.from([]), JSON_TYPE, '')).status).to.equal(200);
    const chunks = ReadableStream.from([Buffer.from('{"a"'), Buffer.from(':1}')]);
    expect(await (await post(steps, chunks, JSON_TYPE, '{"a":1}')).json()).to.eql({ a: 1 });
    expect(
      await (await post(steps, gzipSync(large), { ...JSON_TYPE, 'content-encoding': 'gzip' }, large)).text(),
    ).to.equal(large);
  });

  it('refuses a body beyond the limit, compressed or not', async () => {
    const bytes = Buffer.alloc(1024 * 1024 + 1);
    expect((await post([check], gzipSync(bytes), { 'content-encoding': 'gzip' })).status).to.equal(413);
    expect((await post([check], ReadableStream.from([bytes]), {}, '')).status).to.equal(413);
  });

  it('needs keepRawBody after a parser', async () => {
    expect((await post([express.json({ verify: keepRawBody }), check], '{"a":1}', JSON_TYPE)).status).to.equal(200);
    const answer = await post([express.json(), check], '{"a":1}', JSON_TYPE, '');
    expect([answer.status, await answer.text()]).to.satisfy(
      ([status, text]) => status === 500 && text.includes('keepRawBody'),
    );
  });
});

describe('signatureCheck', () => {
  const timestamped = hmacBody({ timestampHeader: 'X-Time', encoding: 'base64', prefix: 'v1=' });
  const schemes = {
    hmacBody: hmacBody(),
    timestamped,
    standardWebhooks: standardWebhooks(),
    messageSignature: messageSignature(),
    md5Values: md5Values(),
    md5Pairs: md5Pairs(),
    hmacJson: hmacJson(),
  };
  for (const [name, scheme] of Object.entries(schemes)) {
    it(`${name} takes what signRequest signs, and nothing else`, async () => {
      const plain = {
        method: 'POST',
        url: `${await serve({ scheme })}?q=a%20b`,
        headers: JSON_TYPE,
        body: '{"a":"é/"}',
      };
      const sign = (key = secret) => signRequest({ ...plain, scheme, secret: key, params: { id: '1' } });
      expect(await statusOf(sign())).to.equal(200);
      for (const bad of [plain, sign('b3RoZXI='), { ...sign(), body: '{"a":"b"}' }])
        expect(await statusOf(bad)).to.equal(401);

      const junk = fc.string({ unit: fc.constantFrom(...'sig1=:("@method");,v1 created%[]{}\\0123456789é') });
      for (const text of fc.sample(junk, { seed: 7, numRuns: 25 })) {
        const signed = sign();
        const last = Object.keys(signed.headers)
          .filter((header) => header !== 'content-type')
          .slice(-2);
        const headers = { ...signed.headers, ...Object.fromEntries(last.map((header) => [header, text])) };
        expect(await statusOf({ ...plain, url: `${plain.url}&sign=${text}`, headers })).to.equal(401);
      }
    });
  }

  it('rotates secrets, looks them up, and refuses an empty one', async () => {
    const signed = (url, key) => ({ url, method: 'POST', body: 'x', headers: { 'x-signature': hex('x', key) } });
    expect(await statusOf(signed(await serve({ scheme: hmacBody(), secret: ['new', 'old'] }), 'old'))).to.equal(200);
    expect(await statusOf(signed(await serve({ scheme: hmacBody(), secret: async () => '' }), ''))).to.equal(401);
    for (const bad of [undefined, '', []])
      expect(() => signatureCheck({ scheme: hmacBody(), secret: bad })).to.throw('"secret"');
  });

  it('tells the debug hook why, without the secret', async () => {
    const seen = [];
    await call({
      url: `${await serve({ scheme: md5Values(), onRefusal: ({ reason, signed }) => seen.push(reason, signed) })}?a=x&sign=0`,
    });
    expect(seen).to.eql(['The signature is wrong.', 'x,1']);
  });

  it('refuses what a PHP scheme would leave unsigned', async () => {
    const scheme = md5Values();
    const url = await serve({ scheme });
    const forOther = signRequest({ scheme, secret, url, params: { id: '2' } });
    expect(await statusOf({ ...forOther, method: 'POST', headers: JSON_TYPE, body: '{"id":"2"}' })).to.equal(401);
    const empty = signRequest({ scheme, secret, url, params: { id: '1' }, method: 'POST' });
    expect(await statusOf({ ...empty, headers: { 'content-type': 'application/xml' }, body: '<a>1</a>' })).to.equal(
      401,
    );
  });

  it('refuses an old timestamp', async () => {
    const clock = fakeClock();
    const signed = signRequest({ scheme: timestamped, secret, url: await serve({ scheme: timestamped }), body: 'x' });
    clock.tick(302_000);
    expect(await statusOf(signed)).to.equal(401);
  });

  it('works with the standardwebhooks package, both ways', async () => {
    const webhook = new Webhook(`whsec_${secret}`);
    const url = await serve({ scheme: standardWebhooks(), secret: `whsec_${secret}` });
    const now = new Date();
    const headers = {
      'webhook-id': 'm1',
      'webhook-timestamp': String(Math.floor(now / 1000)),
      'webhook-signature': `v1,AAAA ${webhook.sign('m1', now, '{"a":1}')}`,
    };
    expect(await statusOf({ url, method: 'POST', headers, body: '{"a":1}' })).to.equal(200);
    expect(
      webhook.verify('{"a":1}', signRequest({ scheme: standardWebhooks(), secret, url, body: '{"a":1}' }).headers),
    ).to.eql({ a: 1 });
  });

  it("runs the manual's Stripe scheme", async () => {
    const [source] = /^const stripe: SignatureScheme.*?^};/ms.exec(readFileSync('docs/signature-check.md', 'utf8'));
    const scheme = new Function('createHmac', `${ts.transpile(source, { target: 'es2022' })}; return stripe;`)(
      createHmac,
    );
    const url = await serve({ scheme });
    const at = (time) => ({
      url,
      method: 'POST',
      body: 'x',
      headers: { 'stripe-signature': `t=${time},v1=${hex(`${time}.x`)}` },
    });
    expect([await statusOf(at(Math.floor(Date.now() / 1000))), await statusOf(at(1))]).to.eql([200, 401]);
  });
});

describe('messageSignature', () => {
  const scheme = messageSignature();

  it("verifies RFC 9421's example B.2.5", async () => {
    fakeClock(1618884473000);
    const key = Buffer.from(
      'uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==',
      'base64',
    );
    const send = (options) =>
      request(guarded(express5, signatureCheck({ scheme: messageSignature(options), secret: key })))
        .post('/api/foo')
        .set({
          ...JSON_TYPE,
          Host: 'example.com',
          Date: 'Tue, 20 Apr 2021 02:07:55 GMT',
          'Signature-Input':
            'sig-b25=("date" "@authority" "content-type");created=1618884473;keyid="test-shared-secret"',
          Signature: 'sig-b25=:pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=:',
        })
        .send('{"hello": "world"}');
    await send({ require: ['@authority'] }).expect(200);
    // The example covers neither the method nor the body.
    await send().expect(401);
  });

  it('works with the http-message-signatures package, both ways', async () => {
    const url = `${await serve({ scheme, secret: ({ keyId }) => (keyId === 'k1' ? secret : undefined) })}?a=1`;
    const headers = { 'content-digest': `sha-512=:${createHash('sha512').update('x').digest('base64')}:` };
    const theirs = async (...fields) => {
      const signed = await httpbis.signMessage(
        { key: createSigner(secret, 'hmac-sha256', 'k1'), fields },
        { method: 'POST', url, headers },
      );
      return statusOf({ ...signed, body: 'x' });
    };
    expect(await theirs('@method', '@target-uri', 'content-digest')).to.equal(200);
    expect(await theirs('@method', '@authority', '@path', '@query', 'content-digest')).to.equal(200);
    expect(await theirs('@method', '@authority', '@path', 'content-digest')).to.equal(401);
    expect(await theirs('@method', '@target-uri')).to.equal(401);

    const keyLookup = async () => ({ verify: createVerifier(secret, 'hmac-sha256') });
    expect(
      await httpbis.verifyMessage({ keyLookup }, signRequest({ scheme, secret, keyId: 'k1', url, body: 'x' })),
    ).to.equal(true);
  });

  it('takes a nonce once, under a mount path behind a proxy', async () => {
    const inner = guarded(express5, signatureCheck({ scheme, secret, baseUrl: 'https://public.example/edge' }));
    const api = request(express5().use('/v1', inner));
    const { headers } = signRequest({ scheme, secret, url: 'https://public.example/edge/v1/api/1' });
    await api.get('/v1/api/2').set(headers).expect(401);
    await api.get('/v1/api/1').set(headers).expect(200);
    await api.get('/v1/api/1').set(headers).expect(401);
  });
});
