import type { Field, FieldType } from '../core/field.js';
import type { ModelAdapter } from '../core/model.js';
import { SAMPLES } from './samples.js';

/** A table or collection that the contract suite needs, in terms that belong to no database. */
export interface TestTable {
  readonly name: string;
  /** A field with a `default` gets that value when a create leaves it out. */
  readonly fields: Readonly<Record<string, Field & { readonly default?: string | number }>>;
  readonly key: readonly string[];
  /** Lists of fields whose values no two rows may share, unless one of the values is null. */
  readonly unique: readonly (readonly string[])[];
  /** Foreign keys: for a field, the name of the earlier table whose `id` it holds. They do not cascade. */
  readonly references: Readonly<Record<string, string>>;
}

/** What a storage can do, where the contract leaves a choice. */
export interface Abilities {
  readonly generatedKey: FieldType;
  readonly foreignKeys: boolean;
  readonly types: readonly FieldType[];
}

export type Tables = Record<'users' | 'authors' | 'books' | 'seats' | 'tags' | 'samples', TestTable>;
export type Models = Record<keyof Tables, ModelAdapter<Record<string, unknown>>>;

/** Registers a test that is given empty models. */
export type Test = (title: string, body: (models: Models) => Promise<void>) => void;

const text = { type: 'string', maxLength: 100 } as const;
const integer = { type: 'integer' } as const;
const optional = (field: Field): Field => ({ ...field, nullable: true });

export const sampleField = (type: FieldType): string => `a_${type}`;

/** Parents come before their children. */
export function testTables({ generatedKey, foreignKeys, types }: Abilities): Tables {
  const table = (name: string, fields: TestTable['fields'], rest?: Partial<TestTable>): TestTable => ({
    name: `contract_${name}`,
    fields,
    key: ['id'],
    unique: [],
    references: {},
    ...rest,
  });
  const samples = types.map((type) => [sampleField(type), optional({ type, ...SAMPLES[type].field })] as const);
  return {
    users: table(
      'users',
      {
        id: { type: generatedKey, generated: true },
        name: text,
        email: optional(text),
        role: { ...optional(text), default: 'member' },
        credit: { ...integer, default: 7 },
      },
      { unique: [['email']] },
    ),
    authors: table('authors', { id: integer, name: optional(text) }),
    books: table(
      'books',
      { id: integer, author_id: optional(integer), title: optional(text), pages: optional(integer) },
      { references: foreignKeys ? { author_id: 'contract_authors' } : {} },
    ),
    // A reserved word, capitals and a space are names like any other.
    seats: table(
      'seats',
      { hall: integer, code: text, order: optional(integer), 'Guest Name': optional(text) },
      { key: ['hall', 'code'], unique: [['hall', 'order']] },
    ),
    tags: table('tags', { code: text, label: optional(text) }, { key: ['code'] }),
    samples: table('samples', { id: integer, ...Object.fromEntries(samples) }),
  };
}
