import { expect } from 'chai';
import express from 'express';
import request from 'supertest';
import { restController } from '../../../lib/index.js';
import { mongoModel } from '../../../lib/mongodb.js';
import { standInClient } from './stand-in.js';

describe('mongoModel behind a controller', () => {
  it('serves records by ObjectId, and reads no operator from a client', async () => {
    const model = mongoModel(standInClient().collection('notes'), { fields: { text: 'string' } });
    const api = request(express().use(restController(model)));
    const { body, headers } = await api.post('/').send({ text: 'Hi' }).expect(201);
    expect(body.id).to.match(/^[\da-f]{24}$/);
    await api.patch(`/${body.id}`).set('If-Match', headers.etag).send({ text: '$text' }).expect(200);
    await api.patch(`/${body.id}`).set('If-Match', headers.etag).send({ text: 'Late' }).expect(412);
    await api.get('/?filter[text][like]=$T').expect(200, [{ id: body.id, text: '$text' }]);
    await api.get('/?filter[text][$ne]=x').expect(422);
    await api.get('/not-an-id').expect(404);
    await api.delete(`/${body.id}`).expect(204);
  });
});
