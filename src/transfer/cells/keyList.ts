const NEEDS_QUOTES = /^["\s]|\s$|\|/;
const KEY = /\s*"((?:[^"]|"")*)"\s*(?:\||$)|([^|]*)(?:\||$)/gy;

/** The keys of a many-to-many cell, `a|b`, quoted as in CSV where they need it: `a|"b|c"`. */
export function joinKeys(keys: readonly string[]): string {
  return keys
    .map((key) => (NEEDS_QUOTES.test(key) ? `"${key.replaceAll('"', '""')}"` : key))
    .join('|');
}

export function splitKeys(cell: string): string[] {
  return [...cell.matchAll(KEY)].flatMap(([, quoted, bare = '']) =>
    quoted === undefined ? bare.trim() || [] : quoted.replaceAll('""', '"'),
  );
}
