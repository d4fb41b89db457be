import { badInput, type InputPath } from '../errors.js';

const LISTS_OF_VALUES = ['in', 'notIn'];

/**
 * In a read, an empty or null part of a filter counts as absent. In a bulk write that would let a
 * variable that was never supplied widen the write, up to every row.
 */
export function requireCompleteFilter(filter: unknown, path: InputPath): void {
  if (
    typeof filter !== 'object' ||
    (LISTS_OF_VALUES.includes(String(path.at(-1))) && filter !== null)
  )
    return;
  const parts = Array.isArray(filter) ? [...filter.entries()] : Object.entries(filter ?? {});
  if (parts.length === 0) {
    throw badInput(
      path,
      'emptyFilter',
      'No part of the filter of a bulk write may be empty or null. Is a variable missing? ' +
        'To match every row, say { id: { isNull: false } }.',
    );
  }
  for (const [name, part] of parts) requireCompleteFilter(part, [...path, name]);
}
