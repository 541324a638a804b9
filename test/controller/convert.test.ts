import { expect } from 'chai';
import { convertTo, isConvertibleTo, xmlFormat } from '../../lib/index.js';
import { blog } from '../support/blog.js';

const refusal = (promise) =>
  promise.then(
    () => 'It did not fail.',
    ({ message }) => message,
  );
const ann = { id: 1, name: 'ann', secret: 's1', stray: 'x' };

describe('convertTo', () => {
  it('writes a record or a list by short name, media type or format, without hidden fields', async () => {
    const { users } = await blog();
    expect(await convertTo(users, ann, 'json')).to.equal('{"id":1,"name":"ann"}');
    expect(await convertTo(users, [ann], 'Text/CSV; charset=utf-8')).to.equal('\uFEFFid,name\r\n1,ann\r\n');
    expect(await convertTo(users, ann, xmlFormat({ root: 'user' }))).to.include(
      '<user><id>1</id><name>ann</name></user>',
    );
    expect(JSON.parse(await convertTo(users, ann, 'jsonapi')).data).to.deep.include({
      id: '1',
      attributes: { name: 'ann' },
    });
    expect(await convertTo(users, [ann], 'html'))
      .to.match(/^<!doctype html>/)
      .and.include('<td>ann</td>');
    const bytes = Uint8Array.of(0x81, 0xa2);
    expect(
      await convertTo(users, ann, { name: 'pack', mediaTypes: ['application/x-pack'], render: () => bytes }),
    ).to.equal(bytes);
    expect(await convertTo(users, ann, 'text/partial+html')).to.match(/^<h1>/);
  });

  it('shapes and links it for the identity that is given', async () => {
    const { users } = await blog({ posts: { scope: ({ identity }) => ({ id: identity.id }) } });
    const options = {
      identity: { id: 2 },
      expand: ['posts'],
      fields: ['name', 'posts.id'],
      apiUrl: 'https://example.com/v1/',
    };
    const { _links, _embedded } = JSON.parse(await convertTo(users, ann, 'application/hal+json', options));
    expect(_links.self.href).to.equal('https://example.com/v1/users/1');
    expect(_embedded.posts.map(({ id }) => id)).to.eql([2]);
  });

  it('fails with the cause', async () => {
    const { users } = await blog({ users: { hidden: ({ req }) => (req.headers ? [] : ['secret']) } });
    expect(await refusal(convertTo(users, ann, 'json'))).to.include('outside a request');
    expect(await refusal(convertTo(users, ann, 'cvs'))).to.include('unknown type "cvs"');
    expect(await refusal(convertTo(users, undefined, 'csv'))).to.include('expected a record');
  });

  it('says what it can do', async () => {
    const { users } = await blog();
    const types = ['hal', 'application/vnd.api+json', 'text/xml', 'problem', 'image/png', '', undefined];
    expect(types.map((type) => isConvertibleTo(users, type))).to.eql([true, true, true, false, false, false, false]);
    expect(isConvertibleTo({}, 'json')).to.equal(false);
  });
});
