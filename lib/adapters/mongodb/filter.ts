import type { Document } from 'mongodb';
import type { Condition } from '../../core/condition.js';
import { isComparable } from '../../core/field.js';
import type { SortKey } from '../../core/model.js';
import { fieldOf } from '../declared-fields.js';
import { literalPattern } from '../literal-pattern.js';
import { encode, pathOf, type Mapping } from './mapping.js';

/** Every value stands behind an operator of ours, where MongoDB reads it as data whatever it holds. */
export function toFilter(mapping: Mapping, condition: Condition): Document {
  if ('model' in condition) throw new TypeError(`${mapping.owner} cannot join other models.`);
  if ('field' in condition) return comparison(mapping, condition);
  // MongoDB refuses an empty $and or $or.
  if (condition.of.length === 0) return condition.op === 'and' ? {} : { _id: { $in: [] } };
  return { [`$${condition.op}`]: condition.of.map((part) => toFilter(mapping, part)) };
}

function comparison(mapping: Mapping, condition: Extract<Condition, { field: string }>): Document {
  const path = pathOf(mapping, condition.field);
  const bson = (value: unknown) => encode(mapping, condition.field, value);
  switch (condition.op) {
    case 'null':
    case 'notNull': {
      if (isComparable(fieldOf(mapping, condition.field))) {
        return { [path]: condition.op === 'null' ? { $eq: null } : { $ne: null } };
      }
      // A list that holds a null would count as null itself.
      const isNull = { [path]: { $eq: null, $not: { $type: 'array' } } };
      return condition.op === 'null' ? isNull : { $nor: [isNull] };
    }
    case 'in':
      return { [path]: { $in: condition.values.map(bson) } };
    // MongoDB's negations match null and missing members, and the contract's do not.
    case 'nin':
      return { [path]: { $nin: [...condition.values.map(bson), null] } };
    case 'neq':
      return { [path]: { $nin: [bson(condition.value), null] } };
    case 'like':
    case 'notLike': {
      const contains = { $regex: literalPattern(condition.value), $options: 'i' };
      return { [path]: condition.op === 'like' ? contains : { $not: contains, $ne: null } };
    }
    default:
      return { [path]: { [`$${condition.op}`]: bson(condition.value) } };
  }
}

/** A map, because an object would move a name such as "2024" to the front. */
export function toSort(mapping: Mapping, order: readonly SortKey[]): Map<string, 1 | -1> {
  const sort = new Map<string, 1 | -1>();
  for (const { field, descending } of order) {
    const path = pathOf(mapping, field);
    if (!sort.has(path)) sort.set(path, descending ? -1 : 1);
  }
  return sort;
}
