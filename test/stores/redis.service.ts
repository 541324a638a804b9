import { randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { Redis } from 'ioredis';
import { createClient, createClientPool, RESP_TYPES } from 'redis';
import { redisStore } from '../../lib/redis.js';
import { serviceUrl } from '../support/services.js';

describe('redisStore', () => {
  const clients = {
    'node-redis': (url, keyPrefix) => createClient({ url, keyPrefix }).connect(),
    'a node-redis pool': (url, keyPrefix) => createClientPool({ url, keyPrefix }).connect(),
    'node-redis with Buffers': async (url, keyPrefix) =>
      (await createClient({ url, keyPrefix }).connect()).withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer }),
    ioredis: (url, keyPrefix) => new Redis(url, { keyPrefix, lazyConnect: true }),
  };
  for (const [name, connect] of Object.entries(clients)) {
    it(`works on ${name}, under the client's own key prefix`, async () => {
      const client = await connect(serviceUrl('REDIS_URL'), `test:${randomUUID()}:`);
      try {
        const store = redisStore(client);
        expect(await store.claim('key', 'a', 5000)).to.equal(undefined);
        expect(await store.claim('key', 'b', 5000)).to.equal('a');
        await store.replace('key', 'é', 5000);
        expect(await store.claim('key', 'b', 5000)).to.equal('é');
        expect(await client.exists('rest-stack:v1:key')).to.equal(1);
        await store.release('key');
        expect(await client.exists('rest-stack:v1:key')).to.equal(0);

        const take = () => store.take('rate', { limit: 1, windowMs: 10_000 }, 1);
        expect(await take()).to.equal(0);
        expect(await take()).to.be.within(0.5, 1);
      } finally {
        if (client instanceof Redis) client.disconnect();
        else client.destroy();
      }
    });
  }
});
