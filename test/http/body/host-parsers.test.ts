import { expect } from 'chai';
import multer from 'multer';
import { onEachExpress } from '../../support/express.js';
import { bodyReader, FORM, JSON_TYPE, multipart, MULTIPART, XML } from './echo.js';

onEachExpress("readBody after the host's parser", (express) => {
  const after = (parser, limits) => bodyReader(express, { before: [parser], limits });
  const form = 'a[b]=1&c[]=2&d=3&d=4&e[0][f]=5&g[]=6&g[]=7';
  const fields = { a: { b: '1' }, c: ['2'], d: ['3', '4'], e: [{ f: '5' }], g: ['6', '7'] };

  it('express.json()', async () => {
    const { send, reads, refuses } = after(express.json(), { nesting: 2, bodyBytes: 30 });
    await reads(JSON_TYPE, '{"a":[1]}', { a: [1] });
    await reads(JSON_TYPE, '{}', {});
    await reads(XML, '<r><a>1</a></r>', { a: '1' });
    await refuses(JSON_TYPE, '[[[]]]', 400, 'limits.nesting');
    await refuses(JSON_TYPE, `["${'x'.repeat(30)}"]`, 413, 'limits.bodyBytes');
    await refuses('application/pdf', '%PDF', 415, 'not accepted');
    expect(await send(JSON_TYPE, '')).to.deep.equal({ body: undefined });
  });

  for (const extended of [true, false]) {
    it(`express.urlencoded({ extended: ${extended} })`, async () => {
      const parser = express.urlencoded({ extended });
      await after(parser).reads(FORM, form, fields);
      await after(parser).refuses(FORM, '{"a":[1]}', 400, 'Content-Type: application/json');
      await after(parser, { parameters: 6 }).refuses(FORM, form, 400, 'limits.parameters');
      await after(parser, { listValues: 1 }).refuses(FORM, form, 400, 'limits.listValues');
    });
  }

  for (const name of ['text', 'raw']) {
    it(`express.${name}()`, async () => {
      const { reads, refuses } = after(express[name]({ type: () => true }));
      await reads(JSON_TYPE, '\uFEFF{"a":"é"}', { a: 'é' });
      await reads(`${XML}; charset=latin1`, Buffer.from('<r>é</r>', 'latin1'), 'é');
      await reads(`${FORM}; charset=gbk`, 'a=%B2%E2', { a: '测' });
      await reads(MULTIPART, multipart(['name="a"', 'é']), { a: 'é' });
      await refuses('text/plain', 'x', 415, 'not accepted');
    });
  }

  it('multer, which keeps the files', () => {
    const body = multipart(['name="a[b]"', '1'], ['name="photo"; filename="a.png"', 'x']);
    return after(multer().any()).reads(MULTIPART, body, { a: { b: '1' } });
  });

  it('does not take a body that was thrown away for an empty one', async () => {
    const drain = (req, _res, next) => req.on('end', next).resume();
    const { error } = await bodyReader(express, { before: [express.json(), drain] }).send(XML, '<r><a>1</a></r>');
    expect(error.message).to.include('left nothing in req.body');
  });
});
