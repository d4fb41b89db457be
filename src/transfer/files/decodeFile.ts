import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';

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

export function countLineBreaks(text: string): number {
  return text.match(/\r\n?|\n/g)?.length ?? 0;
}
