import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

const RESULTS = new URL('../results/', import.meta.url);
const PAGE = fileURLToPath(new URL('../../docs/performance.md', import.meta.url));
const CHART = new URL('../../docs/performance.svg', import.meta.url);

/** Rewrites the part's own stretch of the page, so that parts can be run at different times. */
export async function publish(part, measured) {
  const rows = await keep(part, measured);
  const blocks = [part.render(rows), ...new Set(rows.map(footnote))];
  if (part.draw) {
    await writeFile(CHART, part.draw(rows));
    blocks.unshift('![Requests per second of each server, by workload](performance.svg)');
  }

  const page = await readFile(PAGE, 'utf8');
  const [opening, closing] = [`<!-- bench:${part.name} -->`, `<!-- /bench:${part.name} -->`];
  const [start, end] = [page.indexOf(opening), page.indexOf(closing)];
  if (start < 0 || end < start) throw new Error(`${PAGE} lacks ${opening} or ${closing}.`);
  const text = [page.slice(0, start) + opening, ...blocks, page.slice(end)].join('\n\n');
  await writeFile(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}

/** Stores the rows, and returns them with the earlier ones of a part that can be run piecemeal. */
async function keep({ name, piecemeal }, measured) {
  const file = new URL(`${name}.json`, RESULTS);
  const earlier = piecemeal && existsSync(file) ? JSON.parse(await readFile(file, 'utf8')) : [];
  const rows = [...new Map([...earlier, ...measured].map((row) => [row.name, row])).values()];
  await mkdir(RESULTS, { recursive: true });
  await writeFile(file, `${JSON.stringify(rows, null, 2)}\n`);
  return rows;
}

function footnote({ conditions, load }) {
  const manner = load
    ? `; ${load.connections} connections, ${load.rounds} rounds of ${load.seconds} s`
    : '';
  return `Measured on ${conditions}${manner}.`;
}
