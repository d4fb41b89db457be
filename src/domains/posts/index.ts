import type { Domain } from '../../engine/index.js';
import { readSdl } from '../readSdl.js';
import { answerResource } from './answer.entity.js';
import { categoryResource } from './category.entity.js';
import { Mutation } from './mutations.js';
import { postResource } from './post.entity.js';
import { tagResource } from './tag.entity.js';

export const posts: Domain = {
  typeDefs: readSdl('posts'),
  resources: [categoryResource, tagResource, postResource, answerResource],
  resolvers: { Mutation },
};
