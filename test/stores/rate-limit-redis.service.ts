import { randomUUID } from 'node:crypto';
import express from 'express';
import { RedisStore } from 'rate-limit-redis';
import { createClient } from 'redis';
import request from 'supertest';
import { errorHandler, rateLimiter } from '../../lib/index.js';
import { serviceUrl } from '../support/services.js';

describe('rateLimiter on rate-limit-redis', () => {
  it('counts once Redis is there, though it was not at start-up', async () => {
    const client = createClient({ url: serviceUrl('REDIS_URL') });
    const prefix = `test:${randomUUID()}:`;
    const store = new RedisStore({ prefix, sendCommand: (...args) => client.sendCommand(args) });
    const limiter = rateLimiter({ limit: 1, windowMs: 60_000, store });
    const api = request(express().use(limiter, (_req, res) => res.end(), errorHandler({ onError() {} })));
    await api.get('/').expect(503);
    await client.connect();
    try {
      await api.get('/').expect(200);
      await api.get('/').expect(429);
    } finally {
      for (const key of await client.keys(`${prefix}*`)) await client.del(key);
      client.destroy();
    }
  });
});
