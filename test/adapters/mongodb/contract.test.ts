import { testMongoModel } from './contract.js';
import { standInClient } from './stand-in.js';

describe('mongoModel on a stand-in collection', () => {
  const client = standInClient();
  testMongoModel((table, unique) => client.collection(table.name, unique));
});
