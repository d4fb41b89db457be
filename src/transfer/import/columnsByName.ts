import { foldName } from '../cells/foldName.js';
import type { FileColumn, FileList } from '../fileLists.js';

/** By folded name. A relation also goes by its target's key, as in `Customer code`. */
export function columnsByName({ columns }: FileList): ReadonlyMap<string, FileColumn> {
  const relations = columns.filter(({ member }) => member.kind !== 'field');
  return new Map([
    ...relations.map((column) => [foldName(column.name + column.field.name), column] as const),
    ...columns.map((column) => [foldName(column.name), column] as const),
  ]);
}
