import { parse, print, type DocumentNode } from 'graphql';
import { z } from 'zod';

const apolloManifest = z
  .object({
    format: z.literal('apollo-persisted-query-manifest'),
    version: z.literal(1),
    operations: z.array(z.object({ id: z.string(), body: z.string() })),
  })
  .transform(({ operations }) => new Map(operations.map(({ id, body }) => [id, body])));

const relayManifest = z
  .record(z.string(), z.string())
  .transform((texts) => new Map(Object.entries(texts)));

/** What the GraphQL over HTTP draft and Relay's guide call the id of a persisted operation. */
const ID_PARAMETERS = ['documentId', 'doc_id'];

type Fields = Readonly<Record<string, unknown>> | null | undefined;

/** The id that a request gives in place of a text, in Apollo's extension or as a parameter. */
export function persistedId(extensions: Fields, parameters: Fields): string | undefined {
  const hash = (extensions?.persistedQuery as Fields)?.sha256Hash;
  return [hash, ...ID_PARAMETERS.map((name) => parameters?.[name])].find(
    (id) => typeof id === 'string',
  );
}

/** The operations of a client's manifest, by id and by content. */
export class AllowList {
  private readonly texts: ReadonlyMap<string, string>;
  private readonly signatures = new Set<string>();

  constructor(manifest: unknown) {
    const { data } = z.union([apolloManifest, relayManifest]).safeParse(manifest);
    if (!data) {
      throw new Error(
        "The allow-list must be Apollo's persisted query manifest (version 1), " +
          "or Relay's object of ids and operation texts.",
      );
    }
    this.texts = data;
    for (const [id, text] of data) {
      try {
        this.signatures.add(signatureOf(parse(text, { noLocation: true })));
      } catch (cause) {
        const reason = (cause as Error).message;
        throw new Error(`Operation "${id}" of the allow-list is not GraphQL. ${reason}`, { cause });
      }
    }
  }

  textOf(id: string): string | undefined {
    return this.texts.get(id);
  }

  includes(document: DocumentNode): boolean {
    return this.signatures.has(signatureOf(document));
  }
}

/** A client sends other spacing, and fragments in another order, than its manifest holds. */
function signatureOf({ definitions }: DocumentNode): string {
  return definitions
    .map((definition) => print(definition))
    .sort()
    .join('\n');
}
