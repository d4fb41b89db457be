import type { Caller } from '../../engine/caller.js';
import { ServiceError } from '../../engine/errors.js';

/** OpenID Connect's bound on a subject, and well within what an index entry holds. */
const MAX_SUBJECT_LENGTH = 255;

/** PostgreSQL refuses U+0000, and would store all lone surrogates as one and the same character. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

/** The caller that a token's claims describe. */
export function callerOf({ sub, roles = [] }: Readonly<Record<string, unknown>>): Caller {
  if (typeof sub !== 'string' || sub.trim() === '' || sub.length > MAX_SUBJECT_LENGTH) {
    throw badClaim('sub', `a username of 1 to ${MAX_SUBJECT_LENGTH} characters`);
  }
  if (UNSTORABLE.test(sub)) throw badClaim('sub', 'text without U+0000 or a lone surrogate');
  if (!Array.isArray(roles) || !roles.every((role): role is string => typeof role === 'string')) {
    throw badClaim('roles', 'a list of strings');
  }
  // Many requests share it, and hand-written resolvers can reach it.
  return Object.freeze({ username: sub, roles: Object.freeze([...roles]) });
}

function badClaim(claim: string, expected: string): ServiceError {
  return new ServiceError('UNAUTHENTICATED', `A token's "${claim}" must be ${expected}.`);
}
