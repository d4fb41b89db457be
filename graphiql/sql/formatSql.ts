import { formatDialect, postgresql } from 'sql-formatter';

const SHORT_LIST = 60;

/** A line, the lines indented below it, and the line that closes its parenthesis. */
interface Block {
  readonly text: string;
  readonly children: Block[];
  close: string;
}

/**
 * The lines of a statement, laid out for a narrow panel. The formatter opens a level for every
 * keyword and call, which turns nested SQL into a staircase, so levels of one item are folded.
 */
export function formatSql(text: string): string[] {
  let lines: string[];
  try {
    lines = formatDialect(text, { dialect: postgresql, keywordCase: 'upper' }).split('\n');
  } catch {
    // The formatter knows less SQL than PostgreSQL does.
    return text.split('\n');
  }
  return lines.some(endsInText) ? lines : toBlocks(lines).map(fold).flatMap(toLines);
}

/** Inside a comment or a string, a line break is not mere layout. */
function endsInText(line: string): boolean {
  return /--|['"]|\$\w*\$/.test(line.replace(/'[^']*'|"[^"]*"/g, ''));
}

function toBlocks(lines: readonly string[]): Block[] {
  const roots: Block[] = [];
  const open: { indent: number; block: Block }[] = [];
  for (const line of lines) {
    const text = line.trimStart();
    const indent = line.length - text.length;
    while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
    const siblings = open.at(-1)?.block.children ?? roots;
    const previous = siblings.at(-1);
    if (text.startsWith(')') && !text.endsWith('(') && previous?.close === '') {
      previous.close = text;
    } else {
      const block = { text, children: [], close: '' };
      siblings.push(block);
      open.push({ indent, block });
    }
  }
  return roots;
}

function fold({ text, children: unfolded, close }: Block): Block {
  const children = unfolded.map(fold);
  const [first] = children;
  if (!first) return { text: text + close, children, close: '' };

  const opening = text.endsWith('(') ? text : `${text} `;
  const list = children.map((child) => child.text).join(' ');
  const flat = children.every((child) => child.children.length === 0);
  if (flat && (children.length === 1 || list.length <= SHORT_LIST)) {
    return { text: opening + list + close, children: [], close: '' };
  }
  return children.length === 1
    ? { text: opening + first.text, children: first.children, close: first.close + close }
    : { text, children, close };
}

function toLines({ text, children, close }: Block): string[] {
  const inner = children.flatMap(toLines).map((line) => `  ${line}`);
  return close ? [text, ...inner, close] : [text, ...inner];
}
