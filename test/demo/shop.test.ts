import { execSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { expect } from 'chai';
import request from 'supertest';
import { startProgram } from '../support/program.js';

describe('the demo shop', () => {
  let shop, api;
  before(async () => {
    shop = await startProgram('demo/start.ts');
    api = request(shop.url);
  });
  after(() => shop.stop());

  it('answers every request that it prints', () => {
    const commands = shop.output.split('\n').filter((line) => line.startsWith('curl '));
    expect(commands).to.have.length(9);
    for (const command of commands) {
      expect(execSync(`${command} -s --noproxy '*' -w '%{http_code}'`, { encoding: 'utf8' }), command).to.match(
        /20[01]$/,
      );
    }
  });

  it('answers old PHP clients', async () => {
    await api.post('/legacy/register?sign=wrong').expect(401, { code: 401, msg: 'auth error' });
    await api
      .post('/legacy/register?sign=25d55ad283aa400af464c76d713c07ad')
      .expect(401, { code: 401, msg: 'params error' });
    const { body } = await api
      .post('/legacy/register?sign=2e3ef98ccb57bf57f73ecd4745052c96')
      .send('name=smoke1&email=smoke1@sina.com&pwd=123456');
    expect(body).to.include({ code: 0 }).and.nested.include({ 'msg.uid': 4 });
    const sign = hash('md5', '12345678smoke1,123456');
    const login = await api.post(`/legacy/login?sign=${sign}`).send('name=smoke1&pwd=123456');
    expect(login.body.msg).to.have.keys('uid', 'token');

    const good = (token) => api.get('/legacy/goods/1?sign=feb8dc0697a2e0a947c6e20dc4ec3ebc').auth(token, '');
    await good('wrong').expect(401, { code: 401, msg: 'Your request was made with invalid credentials.' });
    expect((await good(body.msg.token).expect(200)).body).to.nested.include({ code: 0, 'msg.id': 1 });
  });

  it('keeps a new customer to their own', async () => {
    const { body } = await api
      .post('/v1/register')
      .send({ name: 'new', email: 'new@example.com', pwd: 'secret' })
      .expect(200);
    const me = { Authorization: `Bearer ${body.token}` };
    await api
      .get('/v1/profile')
      .set(me)
      .expect(200, { id: body.uid, name: 'new', email: 'new@example.com', role: 'customer' });
    await api.get('/v1/orders/1').set(me).expect(404);
    await api.patch('/v1/goods/2').set(me).send({ price: 0 }).expect(403);
    await api
      .patch(`/v1/users/${body.uid}?fields=role`)
      .set(me)
      .send({ role: 'admin' })
      .expect(200, { role: 'customer' });
    const order = { address: 'Here', lines: [{ good_id: 2, quantity: 1, price: 0 }] };
    await api
      .post('/v1/orders?expand=lines&fields=lines.price')
      .set(me)
      .send(order)
      .expect(201, { lines: [{ price: '11.00' }] });
    for (const status of [401, 401, 429]) await api.post('/v1/delivery/order-sheet/1/0').set(me).expect(status);
  });
});
