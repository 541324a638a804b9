import { rejects } from 'node:assert/strict';
import { expect } from 'chai';
import express from 'express';
import { memoryModel } from '../../../lib/index.js';
import { accessTokens, authenticator, basicAuth, bearerAuth } from '../../../lib/index.js';
import { keepsTokens, keepsTokensIn } from '../../support/access-tokens.js';
import { guarded } from '../../support/guarded.js';

const tokenModel = (fields) =>
  memoryModel({
    name: 'tokens',
    fields: { token_hash: 'string', user_id: 'integer', expires_at: 'integer', ...fields },
  });

keepsTokensIn('sqlite', [
  ['bigint', 'bigint', { user: 7, expiry: 1709380800 }],
  ['text', 'datetime', { user: '7', expiry: '2024-03-02T12:00:00' }],
  ['integer', 'text', { user: 7, expiry: '2024-03-02T12:00:00Z' }],
]);

describe('accessTokens', () => {
  describe('in memory, with integers', () => keepsTokens(tokenModel, { user: 7, expiry: 1709380800 }));

  describe('in memory, with text and a timestamp', () => {
    const model = () => tokenModel({ user_id: 'string', expires_at: 'timestamp' });
    keepsTokens(model, { user: '7', expiry: '2024-03-02T12:00:00Z' });
  });

  describe('as findIdentity', () => {
    function serve(options) {
      const tokens = accessTokens({ model: tokenModel(), ...options });
      const { findIdentity } = tokens;
      const { api } = guarded([
        authenticator({ methods: [bearerAuth({ findIdentity }), basicAuth({ findIdentity })] }),
        express.Router().post('/logout', async (req, res) => res.json(await tokens.revoke(req))),
      ]);
      const callAs = async (userId) => api.get('/').auth((await tokens.issue(userId)).token, { type: 'bearer' });
      return { tokens, api, callAs };
    }

    it("gives the user's id", async () => expect((await serve().callAs(7)).body).to.eql({ identity: { id: 7 } }));

    it('finds the user in a model, and refuses the token of one who is gone', async () => {
      const users = memoryModel({ fields: { name: 'string' }, rows: [{ name: 'Ann' }] });
      const { callAs } = serve({ model: tokenModel({ user_id: 'string' }), users });
      expect((await callAs(1)).body).to.eql({ identity: { id: 1, name: 'Ann' } });
      expect((await callAs(2)).status).to.equal(401);
      expect((await callAs('ann')).status).to.equal(401);
    });

    it('finds the user by a function', async () => {
      const { callAs } = serve({ users: async (id, { req }) => id === 1 && { id, verb: req.method } });
      expect((await callAs(1)).body).to.eql({ identity: { id: 1, verb: 'GET' } });
      expect((await callAs(2)).status).to.equal(401);
    });

    it('revokes the token of a request', async () => {
      const { tokens, api } = serve();
      const [phone, laptop] = [await tokens.issue(1), await tokens.issue(1)];
      await api.post('/logout').auth(phone.token, '').expect(200, 'true');
      await api.get('/').auth(phone.token, '').expect(401);
      await api.get('/').auth(laptop.token, '').expect(200);
    });
  });

  it('takes other field names, another lifetime and a 64-bit user id', async () => {
    const model = memoryModel({ key: 'digest', fields: { digest: 'string', owner: 'integer', until: 'datetime' } });
    const tokens = accessTokens({
      model,
      ttlMs: 5000,
      fields: { hash: 'digest', userId: 'owner', expiresAt: 'until' },
    });
    const { token, expiresAt } = await tokens.issue('9007199254740993');
    expect(expiresAt.getTime()).to.be.at.most(Date.now() + 6000);
    expect(await tokens.verify(token)).to.eql({ userId: '9007199254740993', expiresAt });
  });

  it('refuses a token whose user or expiry is null or unreadable', async () => {
    for (const [type, values] of [
      ['integer', { user_id: null }],
      ['integer', { expires_at: null }],
      ['string', { expires_at: null }],
      ['string', { expires_at: 'never' }],
    ]) {
      const model = tokenModel({ user_id: { type: 'integer', nullable: true }, expires_at: { type, nullable: true } });
      const tokens = accessTokens({ model });
      const { token } = await tokens.issue(1);
      await model.update({ id: 1 }, values);
      expect(await tokens.verify(token)).to.equal(undefined);
    }
  });

  it('refuses a user id that is none', async () => {
    const tokens = accessTokens({ model: tokenModel({ user_id: 'string' }) });
    for (const userId of [undefined, null, '', { id: 1 }]) {
      await rejects(tokens.issue(userId), /the value for "user_id" must/);
      await rejects(tokens.revokeAll(userId), /the value for "user_id" must/);
    }
  });

  it('says at start-up which table it needs', () => {
    for (const [model, fault] of [
      [memoryModel({ name: 'tokens', fields: { token: 'string' } }), 'has no field "token_hash"'],
      [tokenModel({ token_hash: { type: 'string', maxLength: 64 } }), 'no room for 67 characters'],
      [tokenModel({ expires_at: 'date' }), 'has "expires_at" as date'],
      [tokenModel({ device: 'string' }), 'has no default for "device"'],
    ]) {
      expect(() => accessTokens({ model }))
        .to.throw(TypeError, fault)
        .with.property('message')
        .that.includes('create table tokens (token_hash varchar(100) primary key,');
    }
  });
});
