import { ApiError } from '../../core/errors.js';
import { limitNote, type Limits } from '../../core/limits.js';
import { isList, isPlainObject } from '../../core/objects.js';

export function tooDeep(limits: Limits): ApiError {
  return new ApiError(400, `The body is nested too deeply. ${limitNote(limits, 'nesting')}`);
}

/** Throws a 400 if lists and objects go deeper than the limit. Code that walks the value later may then recurse. */
export function checkNesting(value: unknown, limits: Limits, level = 1): void {
  const children = isList(value) ? value : isPlainObject(value) && Object.values(value);
  if (!children) return;
  if (level > limits.nesting) throw tooDeep(limits);
  for (const child of children) checkNesting(child, limits, level + 1);
}
