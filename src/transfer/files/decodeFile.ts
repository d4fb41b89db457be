import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';

const LINE_BREAK = /\r\n?|\n/g;

/** Streams a file as text, without its byte-order mark. */
export async function* decodeFile(path: string, encoding: iconv.Encoding): AsyncIterable<string> {
  const decoder = iconv.getDecoder(encoding);
  let held = '';
  for await (const bytes of createReadStream(path) as AsyncIterable<Buffer>) {
    const text = held + decoder.write(bytes);
    // A piece never ends inside a surrogate pair or a CR LF.
    held = /[\r\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield held ? text.slice(0, -1) : text;
  }
  yield held + (decoder.end() ?? '');
}

export async function* skipLines(
  pieces: AsyncIterable<string>,
  count: number,
): AsyncIterable<string> {
  let left = count;
  for await (const text of pieces) {
    const breaks = left > 0 ? [...text.matchAll(LINE_BREAK)].slice(0, left) : [];
    const last = breaks.at(-1);
    left -= breaks.length;
    if (left === 0) yield last ? text.slice(last.index + last[0].length) : text;
  }
}

export function countLineBreaks(text: string): number {
  return text.match(LINE_BREAK)?.length ?? 0;
}
