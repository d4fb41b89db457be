import { useMemo, type ReactNode } from 'react';
import { formatDialect, postgresql } from 'sql-formatter';

// Strings, quoted names, parameters and keywords. The formatter has put keywords in capitals.
const TOKEN = /('[^']*'|"[^"]*"|\$\d+|\b[A-Z]{2,}\b)/;
const CLASSES: Partial<Record<string, string>> = { "'": 'string', '"': 'name', $: 'parameter' };

// The formatter gives each keyword a line of its own, even when its clause is a single line.
const SHORT_CLAUSE = /^( *)([A-Z][A-Z ]*)\n\1 {2}(.+)$(?!\n\1 )/gm;

/** Formatted and coloured SQL. Every piece is a text node, never markup. */
export function SqlText({ text }: { text: string }): ReactNode {
  const pieces = useMemo(() => format(text).split(TOKEN), [text]);
  return (
    <pre className="sql-text" tabIndex={0}>
      {pieces.map((piece, index) =>
        index % 2 === 0 ? (
          piece
        ) : (
          <span key={index} className={CLASSES[piece.charAt(0)] ?? 'keyword'}>
            {piece}
          </span>
        ),
      )}
    </pre>
  );
}

function format(text: string): string {
  try {
    const formatted = formatDialect(text, { dialect: postgresql, keywordCase: 'upper' });
    return formatted.replace(SHORT_CLAUSE, '$1$2 $3');
  } catch {
    // The formatter knows less SQL than PostgreSQL does.
    return text;
  }
}
