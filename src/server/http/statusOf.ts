import type { GraphQLFormattedError } from 'graphql';

const STATUSES = new Map<unknown, number>([
  ['UNAUTHENTICATED', 401],
  ['FORBIDDEN', 403],
  ['NOT_FOUND', 404],
  ['CONFLICT', 409],
  ['INTERNAL_SERVER_ERROR', 500],
  ['UNAVAILABLE', 503],
]);

/** The HTTP status of a request that `error` stopped before it ran. */
export function statusOf(error: GraphQLFormattedError | undefined): number {
  return STATUSES.get(error?.extensions?.code) ?? 400;
}
