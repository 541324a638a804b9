import type { Row } from '../../core/field.js';
import { wireInteger } from '../../core/numbers.js';
import { own } from '../../core/objects.js';
import { Invalid, readValue } from '../../core/values.js';
import { generatedKey, type FieldDeclarations } from '../declared-fields.js';

interface Sequence {
  readonly fields: FieldDeclarations;
  /** Makes sure that this row's key is never generated. */
  readonly pass: (row: Row) => void;
}

/** Numbers the rows if the key is one integer that is called `id` or is marked as generated. */
export function sequence(fields: FieldDeclarations, key: readonly string[]): Sequence {
  const [name = ''] = key;
  const declaration = own(fields, name) ?? (name === 'id' ? 'integer' : undefined);
  const isWanted = name === 'id' || (typeof declaration === 'object' && declaration.generated);
  if (key.length !== 1 || !declaration || !isWanted) return { fields, pass() {} };

  let last = 0n;
  const numbered = generatedKey(declaration, 'integer', () => wireInteger(last + 1n));
  return {
    fields: own(fields, name) ? { ...fields, [name]: numbered } : { [name]: numbered, ...fields },
    pass(row) {
      const id = readValue({ type: 'integer' }, row[name]) as number | string | Invalid;
      if (!(id instanceof Invalid) && BigInt(id) > last) last = BigInt(id);
    },
  };
}
