import type { GraphQLRequest } from '@apollo/server';
import { persistedId, type AllowList } from '../operations/allowList.js';

/** Gives a request that has only an id its text from the allow-list. */
export function resolvePersistedId(request: GraphQLRequest, allowList: AllowList): void {
  const { query, extensions, http } = request;
  if (query) return;
  const parameters =
    http?.method === 'GET'
      ? Object.fromEntries(new URLSearchParams(http.search))
      : (http?.body as Record<string, unknown> | undefined);
  const id = persistedId(extensions, parameters);
  if (id === undefined) return;
  request.query = allowList.textOf(id);
  // Apollo answers an id without a text with PERSISTED_QUERY_NOT_FOUND.
  const persistedQuery = request.query === undefined ? { version: 1, sha256Hash: id } : undefined;
  request.extensions = { ...extensions, persistedQuery };
}
