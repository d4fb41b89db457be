/** What `unitPrice`, `Unit Price` and `UNIT_PRICE` have in common. */
export function foldName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
