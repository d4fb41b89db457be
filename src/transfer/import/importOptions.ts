import type { CellOptions } from '../cells/cellReader.js';
import type { CsvOptions } from '../files/csvTable.js';
import { cellText, type Cell } from '../files/table.js';
import type { SkipOptions } from '../isIgnored.js';
import type { ProgressListener } from '../progress.js';

export interface ImportOptions extends CsvOptions, CellOptions, SkipOptions {
  /** The list of a file or sheet whose name does not tell it. */
  readonly type?: string;
  /** From a file's heading to the column that it means. */
  readonly map?: ReadonlyMap<string, string>;
  /** Text that stands for null, as an empty cell does. */
  readonly null?: readonly string[];
  /** Does all the work, then undoes it. */
  readonly dryRun?: boolean;
  readonly onProgress?: ProgressListener;
}

export function isNull(cell: Cell, { null: markers }: ImportOptions): boolean {
  return cell === '' || (markers?.includes(cellText(cell)) ?? false);
}
