import { foldName } from '../cells/foldName.js';
import type { FileList } from '../fileLists.js';
import type { Table } from '../files/table.js';
import { quote, refusal, type ProblemList } from '../problems.js';
import type { ImportOptions } from './importOptions.js';

/** The table of each list that the input holds. */
export function matchLists(
  tables: readonly Table[],
  lists: readonly FileList[],
  { type, ignore = [] }: ImportOptions,
  problems: ProblemList,
): Map<FileList, Table> {
  const choices = `The lists are ${lists.map(({ name }) => name).join(', ')}.`;
  const listCalled = (text: string): FileList | undefined =>
    lists.find(({ name, entity }) => [name, entity.name].map(foldName).includes(foldName(text)));
  const given = type === undefined ? undefined : listCalled(type);
  if (type !== undefined && !given) {
    throw refusal({ message: `--type ${quote(type)} is no list. ${choices}` });
  }

  const ignored = ignore.map(foldName);
  const isIgnored = ({ label, names }: Table): boolean =>
    [label, ...names].some((name) => ignored.includes(foldName(name)));
  // With one table there is nothing to choose from, and --ignore can only mean a column.
  const wanted = tables.length === 1 ? tables : tables.filter((table) => !isIgnored(table));

  const matched = new Map<FileList, Table>();
  for (const table of wanted) {
    const named = table.names.map(listCalled).find(Boolean);
    if (!named && table.incidental) continue;
    const list = wanted.length === 1 ? (given ?? named) : (named ?? given);
    const other = list && matched.get(list);
    if (!list) {
      const skip =
        tables.length > 1 ? `, or skip it with --ignore ${quote(table.names[0] ?? '')}` : '';
      const message = `Its name is no list's. Say what it holds with --type${skip}. ${choices}`;
      problems.add({ file: table.label, message });
    } else if (other) {
      const message = `${other.label} holds ${list.name} too. Import one after the other.`;
      problems.add({ file: table.label, message });
    } else {
      matched.set(list, table);
    }
  }
  return matched;
}
