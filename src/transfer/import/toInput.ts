import { isRequired } from '../../engine/model/model.js';
import type { SourceColumn } from './openSource.js';
import type { Pass } from './planPasses.js';
import type { FileRecord } from './readRecord.js';

type Input = Record<string, unknown>;

/** The columns of a record that the pass writes, in the shape of a GraphQL input. */
export function toInput(pass: Pass, { values }: FileRecord): Input {
  const { columns } = pass.source;
  const input: Input = {};
  columns.forEach((column, index) => {
    if (!pass.columns.has(column)) return;
    const { member, through } = column;
    const value = inputValue(column, values[index]);
    if (!through) {
      input[member.name] = value;
    } else if (isVacant(through.name, columns, values)) {
      input[through.name] = null;
    } else {
      ((input[through.name] ??= {}) as Input)[member.name] = value;
    }
  });
  return input;
}

function inputValue({ member, field }: SourceColumn, value: unknown): unknown {
  if (value === null || member.kind === 'field') return value;
  const reference = (key: unknown): Input => ({ [field.name]: key });
  return Array.isArray(value) ? value.map(reference) : reference(value);
}

/** An owned to-one is gone when its cells are all empty, among them one that it cannot do without. */
function isVacant(
  relation: string,
  columns: readonly SourceColumn[],
  values: readonly unknown[],
): boolean {
  const parts = columns.filter(({ through }) => through?.name === relation);
  return (
    parts.every((part) => isEmpty(values[columns.indexOf(part)])) &&
    parts.some(({ member }) => member.kind !== 'junction' && isRequired(member))
  );
}

function isEmpty(value: unknown): boolean {
  return value === null || (Array.isArray(value) && value.length === 0);
}
