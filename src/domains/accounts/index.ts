import type { Domain } from '../../engine/index.js';
import { readSdl } from '../readSdl.js';
import { userResource } from './user.entity.js';

export const accounts: Domain = {
  typeDefs: readSdl('accounts'),
  resources: [userResource],
};
