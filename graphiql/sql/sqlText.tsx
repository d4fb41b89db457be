import { useMemo, type ReactNode } from 'react';
import { formatSql } from './formatSql';

// Strings, quoted names, parameters and keywords. The formatter has put keywords in capitals.
const TOKEN = /('[^']*'|"[^"]*"|\$\d+|\b[A-Z]{2,}\b)/;
const CLASSES: Partial<Record<string, string>> = { "'": 'string', '"': 'name', $: 'parameter' };

/** Formatted and coloured SQL. Every piece is a text node, never markup. */
export function SqlText({ text }: { text: string }): ReactNode {
  const lines = useMemo(() => formatSql(text), [text]);
  return (
    <pre className="sql-text">
      {lines.map((line, index) => (
        <Line key={index} line={line} />
      ))}
    </pre>
  );
}

function Line({ line }: { line: string }): ReactNode {
  // A long line wraps below its own start.
  const hang = line.search(/\S|$/) + 4;
  return (
    <span className="line" style={{ paddingLeft: `${hang}ch`, textIndent: `-${hang}ch` }}>
      {line.split(TOKEN).map((piece, index) =>
        index % 2 === 0 ? (
          piece
        ) : (
          <span key={index} className={CLASSES[piece.charAt(0)] ?? 'keyword'}>
            {piece}
          </span>
        ),
      )}
      {'\n'}
    </span>
  );
}
