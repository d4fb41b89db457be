import type { Domain } from '../../engine/index.js';
import { readSdl } from '../readSdl.js';
import { leagueResource } from './league.entity.js';
import { matchResource } from './match.entity.js';
import { Mutation } from './mutations.js';
import { seasonResource } from './season.entity.js';
import { seasonEntryResource } from './seasonEntry.entity.js';
import { standingResource } from './standing.entity.js';
import { teamResource } from './team.entity.js';

export const teams: Domain = {
  typeDefs: readSdl('teams'),
  resources: [
    leagueResource,
    teamResource,
    seasonResource,
    seasonEntryResource,
    matchResource,
    standingResource,
  ],
  resolvers: { Mutation },
};
