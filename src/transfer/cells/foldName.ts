/** A longer text is no heading or file name, and not worth folding. */
const MAX_LABEL_LENGTH = 500;

/** What `unitPrice`, `Unit Price` and `UNIT_PRICE` have in common. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Folds a heading, or the name of a file or sheet. One of signs alone, such as `#`, stays as it is. */
export function foldLabel(label: string): string {
  return (label.length <= MAX_LABEL_LENGTH && foldName(label)) || label;
}
