import { createHash } from 'node:crypto';
import { expect } from 'chai';
import express from 'express';
import { createSigner, httpbis } from 'http-message-signatures';
import { errorHandler, messageSignature, signatureCheck, signRequest } from '../../lib/index.js';
import { listening } from '../support/listening.js';

const secret = 'secret';
const statusOf = async ({ url, ...init }) => (await fetch(url, init)).status;
const serve = (scheme) =>
  listening(express().use(signatureCheck({ scheme, secret }), (_req, res) => res.end(), errorHandler()));

/** The lines of the signature base for these components, without the last. */
function linesOf(components, { query = '', headers = {}, parameters = '' } = {}) {
  const input = `sig=(${components});created=${Math.floor(Date.now() / 1000)}${parameters}`;
  const { content } = messageSignature({ require: [] }).read({
    method: 'GET',
    url: `https://www.example.com/path${query}`,
    headers: { ...headers, 'signature-input': input, signature: 'sig=:AAAA:' },
    params: {},
    body: Buffer.alloc(0),
  });
  return content.split('\n').slice(0, -1);
}

describe('the components of a message signature', () => {
  const expectLines = (lines, request) =>
    expect(linesOf(lines.map((line) => line.split(': ')[0]).join(' '), request)).to.eql(lines);

  it("gives RFC 9421's examples of query parameters", () => {
    expectLines(
      [
        '"@query-param";name="var": this%20is%20a%20big%0Amultiline%20value',
        '"@query-param";name="bar": with%20plus%20whitespace',
        '"@query-param";name="fa%C3%A7ade%22%3A%20": something',
        '"@query-param";name="qux": ',
      ],
      {
        query:
          '?var=this%20is%20a%20big%0Amultiline%20value&bar=with+plus+whitespace&fa%C3%A7ade%22%3A%20=something&qux=',
      },
    );
  });

  it('encodes a query parameter as forms do', () => {
    expectLines(['"@query-param";name="a%5B%5D": %7E%21*-._%2B'], { query: '?a[]=~!*%2D._%2b' });
  });

  it("gives RFC 9421's examples of fields", () => {
    expectLines(
      [
        '"example-dict";key="a": 1',
        '"example-dict";key="d": ?1',
        '"example-dict";key="b": 2;x=1;y=2',
        '"example-dict";key="c": (a b c)',
        '"example-header";bs: :dmFsdWUsIHdpdGgsIGxvdHMsIG9mLCBjb21tYXM=:',
        '"x-empty-header": ',
      ],
      {
        headers: {
          'example-dict': 'a=1, b=2;x=1;y=2, c=(a   b    c), d',
          'example-header': 'value, with, lots, of, commas',
          'x-empty-header': '',
        },
      },
    );
  });

  it('refuses what has no single value, and parameters that do not apply', () => {
    const request = { query: '?a=1&a=2&b=%FF&c=3', headers: { dict: 'a=1', name: 'é' } };
    for (const [component, reason] of [
      ['"@query-param";name="a"', 'repeated'],
      ['"@query-param";name="b"', 'not UTF-8'],
      ['"name"', 'not ASCII'],
      ['"dict" "dict"', 'twice'],
      ...[
        ...['"@query-param"', '"@query-param";name="d"', '"@query-param";name=c', '"@method";req', '"@status"'],
        ...['key="b"', 'sf', 'tr', 'bs=?0', 'bs;key="a"', 'name="a"'].map((parameter) => `"dict";${parameter}`),
      ].map((component) => [component, 'missing or not supported']),
    ]) {
      expect(() => linesOf(component, request), component).to.throw(reason);
    }
  });

  it('refuses signature parameters of the wrong type', () => {
    for (const parameters of [';nonce=abc', ';keyid=5', ';expires="9999999999"']) {
      expect(() => linesOf('', { parameters }), parameters).to.throw('must be');
    }
  });
});

describe('what a message signature must cover', () => {
  const digest = (algorithm) => `:${createHash(algorithm).update('x').digest('base64')}:`;

  async function signed(query, ...fields) {
    const url = `${await serve(messageSignature())}/path${query}`;
    const headers = { 'content-digest': `md5=${digest('md5')},   sha-256=${digest('sha256')}` };
    const config = { key: createSigner(secret, 'hmac-sha256'), fields: ['@method', '@authority', '@path', ...fields] };
    return httpbis.signMessage(config, { method: 'POST', url, headers });
  }

  it('takes the query parameter by parameter, if none is left out', async () => {
    const request = await signed('?a=1&b=x+y', '@query-param;name="b"', '@query-param;name="a"');
    expect(await statusOf(request)).to.equal(200);
    for (const url of [`${request.url}&c=1`, `${request.url}&a=2`, `${request.url}z`]) {
      expect(await statusOf({ ...request, url }), url).to.equal(401);
    }
  });

  it('takes any form of Content-Digest that holds a digest which is checked', async () => {
    for (const form of ['sf', 'bs', 'key="sha-256"']) {
      const request = await signed('', `content-digest;${form}`);
      expect(await statusOf({ ...request, body: 'x' }), form).to.equal(200);
      expect(await statusOf({ ...request, body: 'y' }), form).to.equal(401);
    }
    expect(await statusOf({ ...(await signed('', 'content-digest;key="md5"')), body: 'x' })).to.equal(401);
  });

  it('signs and demands what "require" names, also without a body', async () => {
    const scheme = messageSignature({ require: ['X-Name;bs', '@query-param;name="id"', 'Content-Digest'] });
    const request = { secret, url: `${await serve(scheme)}/?id=1`, headers: { 'X-Name': ' é ' } };
    expect(await statusOf(signRequest({ ...request, scheme }))).to.equal(200);
    expect(await statusOf(signRequest({ ...request, scheme: messageSignature() }))).to.equal(401);
  });

  it('signs a URL that ends in a question mark', async () => {
    const scheme = messageSignature();
    expect(await statusOf(signRequest({ scheme, secret, url: `${await serve(scheme)}/path?` }))).to.equal(200);
  });

  it('refuses at start-up a component or a label that no request could have', () => {
    expect(() => messageSignature({ require: ['@method @path'] })).to.throw('"require"');
    expect(() => messageSignature({ label: 'Sig1' })).to.throw('"label"');
  });
});
