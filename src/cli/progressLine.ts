import { printable } from '../transfer/problems.js';
import type { Progress, ProgressListener } from '../transfer/progress.js';

const INTERVAL_MS = 250;
const ERASE_LINE = '\r\u001b[K';

/** Shows a long run's progress on one line of a terminal, and erases it at the end. */
export async function withProgressLine<Result>(
  work: (onProgress?: ProgressListener) => Promise<Result>,
  terminal: Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'> = process.stderr,
): Promise<Result> {
  if (!terminal.isTTY) return work();
  let shownAt = performance.now();
  try {
    return await work((progress) => {
      if (performance.now() - shownAt < INTERVAL_MS) return;
      shownAt = performance.now();
      // A line that wraps could not be erased.
      terminal.write(ERASE_LINE + describe(progress).slice(0, (terminal.columns || Infinity) - 1));
    });
  } finally {
    terminal.write(ERASE_LINE);
  }
}

function describe({ file, rows, total }: Progress): string {
  const count = rows.toLocaleString('en');
  const state = total
    ? `${count} of ${total.toLocaleString('en')} rows (${Math.floor((100 * rows) / total)}%)`
    : `${count} rows read`;
  return `${printable(file)}: ${state}`;
}
