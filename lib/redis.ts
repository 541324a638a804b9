export { redisStore, type RedisClient, type RedisStoreOptions } from './stores/redis.js';
