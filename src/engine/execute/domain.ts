import type { Resource } from '../model/resource.js';

/** A part of the API: SDL, the entities behind it, and the resolvers that cannot be derived. */
export interface Domain {
  readonly typeDefs: string;
  readonly resources: readonly Resource[];
}
