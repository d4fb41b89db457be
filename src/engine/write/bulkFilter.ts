import { Kind, type ValueNode } from 'graphql';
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

/** A field whose variable is not supplied leaves no trace in the filter, so this reads the text. */
export function requireSuppliedVariables(
  node: ValueNode,
  variables: Readonly<Record<string, unknown>>,
  path: InputPath,
): void {
  if (node.kind === Kind.OBJECT) {
    for (const { name, value } of node.fields)
      requireSuppliedVariables(value, variables, [...path, name.value]);
  } else if (node.kind === Kind.LIST) {
    for (const [index, value] of node.values.entries())
      requireSuppliedVariables(value, variables, [...path, index]);
  } else if (node.kind === Kind.VARIABLE && !Object.hasOwn(variables, node.name.value)) {
    const message = `The filter of a bulk write needs $${node.name.value}, which was not supplied.`;
    throw badInput(path, 'emptyFilter', message);
  }
}
