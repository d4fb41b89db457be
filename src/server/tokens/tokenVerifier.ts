import {
  createRemoteJWKSet,
  customFetch,
  errors,
  jwtVerify,
  type JWTPayload,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
} from 'jose';
import { LRUCache } from 'lru-cache';
import type { Caller } from '../../engine/caller.js';
import { ServiceError } from '../../engine/errors.js';
import { callerOf } from './callerOf.js';
import type { TokenOptions } from './tokenOptions.js';

const PUBLIC_KEY_ALGORITHMS = [
  ...['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  ...['ES256', 'ES384', 'ES512', 'EdDSA', 'Ed25519'],
];

/** A verified token is checked again after this long, so that a withdrawn key stops working. */
const REMEMBER_MS = 60_000;
const REMEMBERED_CHARACTERS = 4_000_000;

/** How long a provider whose keys could not be read is left alone. */
const KEYS_PAUSE_MS = 5_000;

const BEARER = /^Bearer +(\S+)$/i;

export interface Identity {
  readonly caller?: Caller;
  /** In milliseconds since 1970; infinite without an `exp`. */
  readonly expiresAt: number;
}

const ANONYMOUS: Identity = { expiresAt: Infinity };

/** Turns the value of an `Authorization` header into who is asking. */
export class TokenVerifier {
  private readonly key: JWTVerifyGetKey;
  private readonly rules: JWTVerifyOptions;
  private readonly verified = new LRUCache<string, { identity: Identity; until: number }>({
    maxSize: REMEMBERED_CHARACTERS,
    sizeCalculation: (_, authorization) => authorization.length,
  });

  /** `onKeysFailure` is told why the key set could not be read; callers are not. */
  constructor(options: TokenOptions, onKeysFailure: (error: unknown) => void) {
    const { secret, jwksUrl, issuer, audience } = options;
    if (secret !== undefined && jwksUrl !== undefined) {
      throw new Error('Tokens are checked with a secret or with a JWKS URL, not with both.');
    }
    if (secret === '') throw new Error('The secret of tokens is empty.');
    this.key = jwksUrl === undefined ? secretKey(secret) : publishedKeys(jwksUrl, onKeysFailure);
    this.rules = { algorithms: jwksUrl ? PUBLIC_KEY_ALGORITHMS : ['HS256'], issuer, audience };
  }

  /** Answers at once when there is no token, or one that was verified lately. */
  recall(authorization: string | undefined): Identity | undefined {
    if (authorization === undefined) return ANONYMOUS;
    const entry = this.verified.get(authorization);
    return entry && entry.until > Date.now() ? entry.identity : undefined;
  }

  /** Rejects with `UNAUTHENTICATED`, or with `UNAVAILABLE` when the keys cannot be read. */
  async verify(authorization: string | undefined): Promise<Identity> {
    if (authorization === undefined) return ANONYMOUS;
    const known = this.recall(authorization);
    if (known) return known;
    const claims = await this.claimsOf(authorization);
    const identity = { caller: callerOf(claims), expiresAt: (claims.exp ?? Infinity) * 1000 };
    const until = Math.min(identity.expiresAt, Date.now() + REMEMBER_MS);
    this.verified.set(authorization, { identity, until });
    return identity;
  }

  private async claimsOf(authorization: string): Promise<JWTPayload> {
    const token = BEARER.exec(authorization)?.[1];
    if (!token) throw unauthenticated('Authorization must have the form "Bearer <token>".');
    try {
      return (await jwtVerify(token, this.key, this.rules)).payload;
    } catch (error) {
      throw error instanceof ServiceError ? error : unauthenticated(reasonOf(error));
    }
  }
}

function secretKey(secret: string | undefined): JWTVerifyGetKey {
  return () => {
    if (secret === undefined) throw unauthenticated('This server has no key to check tokens with.');
    return new TextEncoder().encode(secret);
  };
}

function publishedKeys(url: string, onFailure: (error: unknown) => void): JWTVerifyGetKey {
  let pausedUntil = 0;
  const isPaused = (): boolean => Date.now() < pausedUntil;
  // Only fetching pauses, so the keys that are already known keep working.
  const keys = createRemoteJWKSet(new URL(url), {
    [customFetch]: (...request) =>
      isPaused()
        ? Promise.reject(new Error('The keys could not be read a moment ago.'))
        : fetch(...request),
  });
  return async (header, token) => {
    try {
      return await keys(header, token);
    } catch (error) {
      if (
        error instanceof errors.JWKSNoMatchingKey ||
        error instanceof errors.JWKSMultipleMatchingKeys
      ) {
        throw unauthenticated('The token does not name one of the published keys.');
      }
      if (!isPaused()) {
        pausedUntil = Date.now() + KEYS_PAUSE_MS;
        onFailure(error);
      }
      throw new ServiceError('UNAVAILABLE', 'The keys that check tokens cannot be read just now.');
    }
  };
}

function reasonOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'The token has expired.';
  if (error instanceof errors.JWTClaimValidationFailed) {
    return `The token's "${error.claim}" is not accepted.`;
  }
  if (error instanceof errors.JOSEAlgNotAllowed) return "The token's algorithm is not accepted.";
  if (error instanceof errors.JWSSignatureVerificationFailed) {
    return "The token's signature is wrong.";
  }
  return 'The token is malformed.';
}

function unauthenticated(message: string): ServiceError {
  return new ServiceError('UNAUTHENTICATED', message);
}
