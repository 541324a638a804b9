export { mongoModel, type MongoModelOptions } from './adapters/mongodb/model.js';
