import type { Context, Input, Resolvers } from '../../engine/index.js';
import { Match } from './match.entity.js';
import { publishSeason } from './publishSeason.js';
import type { PublishSeasonInput } from './publishSeasonInput.js';

export const Mutation: Resolvers[string] = {
  publishSeason: (_root: unknown, { input }: { input: PublishSeasonInput }, { store }: Context) =>
    publishSeason(store, input),

  recordResult: (_root: unknown, { id, ...scores }: Input, { store }: Context) =>
    store.update(Match, { id }, scores),
};
