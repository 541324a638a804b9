import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { JsonSchema } from '../core/json-schema.js';
import type { Components } from './components.js';

/** What a schema says of itself as JSON Schema. One that cannot say allows anything. */
export function toJsonSchema(schema: StandardSchemaV1, side: 'input' | 'output'): JsonSchema {
  const { jsonSchema, vendor } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  const libraryOptions = vendor === 'zod' ? { unrepresentable: 'any' } : undefined;
  try {
    const { $schema, ...rest } = jsonSchema?.[side]({ target: 'draft-2020-12', libraryOptions }) ?? {};
    return rest;
  } catch {
    return {};
  }
}

/** Adds a schema to the document. Its inner references are to its own root, so they must move with it. */
export function declaredSchema(
  components: Components,
  wanted: string,
  schema: StandardSchemaV1,
  side: 'input' | 'output',
): JsonSchema {
  return components.schema(wanted, schema, (name) => {
    const moved = (key: string, value: unknown): unknown =>
      key === '$ref' && typeof value === 'string' ? value.replace(/^#/, `#/components/schemas/${name}`) : value;
    return JSON.parse(JSON.stringify(toJsonSchema(schema, side)), moved) as JsonSchema;
  });
}
