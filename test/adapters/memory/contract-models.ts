import { memoryModel } from '../../../lib/adapters/memory/model.js';

/** The contract suite's tables as memory models. */
export function memoryModels(tables) {
  const models = new Map();
  for (const table of tables) {
    const references = Object.entries(table.references).map(([field, parent]) => [field, models.get(parent)]);
    // The suite gives most tables plain keys, which memoryModel would generate.
    const fields = Object.entries(table.fields).map(([name, field]) => [name, { generated: false, ...field }]);
    models.set(
      table.name,
      memoryModel({ ...table, fields: Object.fromEntries(fields), references: Object.fromEntries(references) }),
    );
  }
  return [...models.values()];
}
