import { randomBytes } from 'node:crypto';
import { MongoClient } from 'mongodb';
import { testMongoModel } from './contract.js';

const url = process.env.MONGODB_URL;
const BSON_TYPES = { string: 'string', integer: 'number' };

// Unlike the other services, MongoDB is optional. The server must be a replica set.
(url ? describe : describe.skip)('mongoModel on the server at MONGODB_URL', () => {
  let client;
  let database;

  before(async () => {
    client = await MongoClient.connect(url);
    database = client.db(`scratch_${randomBytes(8).toString('hex')}`);
  });

  after(() => database?.dropDatabase().finally(() => client.close()));

  testMongoModel(async ({ name, fields }, unique) => {
    const collection = await database.createCollection(name);
    for (const paths of unique) {
      const present = paths.map((path) => [path, { $type: BSON_TYPES[fields[path].type] }]);
      await collection.createIndex(paths, { unique: true, partialFilterExpression: Object.fromEntries(present) });
    }
    return collection;
  });
});
