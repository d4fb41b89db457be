import { GraphQLError, type DocumentNode, type GraphQLFormattedError } from 'graphql';
import { LRUCache } from 'lru-cache';
import { ServiceError } from '../../engine/errors.js';
import type { Engine } from '../../engine/index.js';
import type { AllowList } from './allowList.js';

/** The count bounds what the engine attaches to each document, however small. */
const MAX_DOCUMENTS = 500;
const MAX_BYTES = 16_000_000;

/** A token with its share of nodes and locations, as measured on V8. */
const BYTES_PER_TOKEN = 350;

export type Admission =
  | { readonly document: DocumentNode; readonly errors?: undefined }
  | { readonly document?: undefined; readonly errors: readonly GraphQLFormattedError[] };

/** Parses and validates a text once, and gives the same document for it from then on. */
export class DocumentCache {
  private readonly documents = new LRUCache<string, DocumentNode>({
    max: MAX_DOCUMENTS,
    maxSize: MAX_BYTES,
    sizeCalculation: (document, text) => 2 * text.length + BYTES_PER_TOKEN * tokensIn(document),
  });

  constructor(
    private readonly engine: Engine,
    readonly allowList: AllowList | undefined,
  ) {}

  /** The document of a text that was admitted before. */
  recall(text: string): DocumentNode | undefined {
    return this.documents.get(text);
  }

  admit(text: string): Admission {
    let document = this.recall(text);
    if (document) return { document };
    try {
      document = this.engine.parse(text);
    } catch (error) {
      if (error instanceof GraphQLError) return refusal([error], 'GRAPHQL_PARSE_FAILED');
      throw error;
    }
    if (this.allowList && !this.allowList.includes(document)) {
      const message = "The operation is not on this server's allow-list.";
      return { errors: [new ServiceError('FORBIDDEN', message).toJSON()] };
    }
    const errors = this.engine.validate(document);
    if (errors.length > 0) return refusal(errors, 'GRAPHQL_VALIDATION_FAILED');
    this.documents.set(text, document);
    return { document };
  }
}

/** `code` is for the errors that have none of their own. */
function refusal(errors: readonly GraphQLError[], code: string): Admission {
  return {
    errors: errors.map((error) => ({
      ...error.toJSON(),
      extensions: { code, ...error.extensions },
    })),
  };
}

function tokensIn(document: DocumentNode): number {
  let count = 1;
  for (let token = document.loc?.startToken.next; token; token = token.next) count++;
  return count;
}
