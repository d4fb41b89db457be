import { Lexer, parse, Source, TokenKind, type DocumentNode } from 'graphql';
import { checkDocument } from './checkDocument.js';
import { enforceLimit, MAX_NESTING, type Limits } from './limits.js';

const NESTING: Partial<Record<TokenKind, number>> = {
  [TokenKind.BRACE_L]: 1,
  [TokenKind.BRACKET_L]: 1,
  [TokenKind.BRACE_R]: -1,
  [TokenKind.BRACKET_R]: -1,
};

/** Refuses, in time linear in the text, whatever would be unsafe to parse or to validate. */
export function parseDocument(text: string, limits: Limits): DocumentNode {
  enforceLimit('bytes of operation text', limits.maxOperationBytes, Buffer.byteLength(text));
  const source = new Source(text);
  enforceLimit('the depth of nested brackets', MAX_NESTING, deepestNesting(source));
  const document = parse(source);
  checkDocument(document, limits);
  return document;
}

/** The parser recurses at each bracket, but its lexer does not. */
function deepestNesting(source: Source): number {
  const lexer = new Lexer(source);
  let [nesting, deepest] = [0, 0];
  for (let token = lexer.advance(); token.kind !== TokenKind.EOF; token = lexer.advance()) {
    nesting += NESTING[token.kind] ?? 0;
    deepest = Math.max(deepest, nesting);
  }
  return deepest;
}
