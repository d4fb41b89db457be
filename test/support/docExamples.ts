import { readFileSync } from 'node:fs';

const HEADING_OR_BLOCK =
  /^#+ (?<heading>.+)$|^```(?<language>\w*)(?<label>.*)\n(?<text>[^]*?)^```$/gm;

/**
 * The `graphql` blocks of a Markdown page, given by its path in the project. A `json variables`
 * block after one holds its variables, and a plain `json` block the response that the page shows.
 */
export function docExamples(page: string) {
  const markdown = readFileSync(new URL(`../../${page}`, import.meta.url), 'utf8');
  const examples = [];
  let section = '';
  let example;
  for (const { groups, index } of markdown.matchAll(HEADING_OR_BLOCK)) {
    const { heading, language, label, text } = groups;
    if (heading) {
      section = heading;
      example = undefined;
    } else if (language === 'graphql') {
      const line = markdown.slice(0, index).split('\n').length;
      example = { name: `${section} (line ${line})`, query: text };
      examples.push(example);
    } else if (language === 'json' && example) {
      example[label.trim() === 'variables' ? 'variables' : 'response'] = JSON.parse(text);
    }
  }
  if (examples.length === 0) throw new Error(`${page} has no graphql block.`);
  return examples;
}
