import { mongoModel } from '../../../lib/mongodb.js';
import { testModelAdapter } from '../../../lib/testing.js';

/** Runs the contract suite on the collections that `createCollection(table, uniqueIndexes)` makes. */
export function testMongoModel(createCollection) {
  async function createModel(table) {
    const { fields, key, unique } = table;
    return mongoModel(await createCollection(table, key[0] === 'id' ? unique : [key, ...unique]), { fields, key });
  }
  testModelAdapter({
    describe,
    it,
    generatedKey: 'objectId',
    foreignKeys: false,
    createModels: (tables) => Promise.all(tables.map(createModel)),
  });
}
