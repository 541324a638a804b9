export { testModelAdapter, type AdapterTestOptions } from './testing/suite.js';
export type { TestTable } from './testing/tables.js';
