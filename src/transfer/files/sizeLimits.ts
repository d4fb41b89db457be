const MB = 1_000_000;

/** What keeps an import's memory bounded, whatever a file holds. */
export const SIZE_LIMITS = {
  /** Characters, as in `String.length`. */
  cell: 1_000_000,
  /** Bytes of a text file; characters of a sheet. */
  row: 4 * MB,
  /** Bytes of a workbook, unpacked. */
  workbook: 500 * MB,
  /** Unpacked bytes of each part that is held in memory: the shared text and the styles. */
  workbookPart: 64 * MB,
  /** As many as a sheet has. */
  columns: 16_384,
} as const;

export function printSize(bytes: number): string {
  return `${Math.ceil(bytes / MB)} MB`;
}

export const CELL_TOO_LARGE = `A cell may hold at most ${SIZE_LIMITS.cell.toLocaleString('en')} characters.`;
export const ROW_TOO_LARGE = `A row may take at most ${printSize(SIZE_LIMITS.row)}.`;
