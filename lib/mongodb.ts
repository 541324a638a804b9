export { mongoModel } from './adapters/mongodb/model.js';
