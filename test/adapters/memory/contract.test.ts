import { testModelAdapter } from '../../../lib/testing.js';
import { memoryModels } from './contract-models.js';

describe('memoryModel', () => {
  testModelAdapter({ describe, it, createModels: memoryModels });
});
