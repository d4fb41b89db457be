import type { Domain } from '../../engine/index.js';
import { readSdl } from '../readSdl.js';
import { courseResource } from './course.entity.js';
import { courseCommentResource } from './courseComment.entity.js';
import { courseTranslationResource } from './courseTranslation.entity.js';
import { enrollmentResource } from './enrollment.entity.js';
import { Mutation } from './mutations.js';

export const courses: Domain = {
  typeDefs: readSdl('courses'),
  resources: [courseResource, courseTranslationResource, enrollmentResource, courseCommentResource],
  resolvers: { Mutation },
};
