import { SignJWT } from 'jose';
import type { Caller } from '../../engine/caller.js';
import { callerOf } from './callerOf.js';
import type { TokenOptions } from './tokenOptions.js';

const DEFAULT_LIFETIME_SECONDS = 24 * 60 * 60;

export interface SigningOptions extends Pick<TokenOptions, 'issuer' | 'audience'> {
  readonly secret: string;
  /** A day when not given. */
  readonly lifetimeSeconds?: number;
}

/** An HS256 token that a server with the same options accepts as `caller`. */
export async function signToken(caller: Caller, options: SigningOptions): Promise<string> {
  const { secret, issuer, audience, lifetimeSeconds = DEFAULT_LIFETIME_SECONDS } = options;
  const { username, roles } = callerOf({ sub: caller.username, roles: caller.roles });
  const now = Math.floor(Date.now() / 1000);
  return new SignJWT({ sub: username, roles, iss: issuer, aud: audience })
    .setProtectedHeader({ alg: 'HS256', typ: 'JWT' })
    .setIssuedAt(now)
    .setExpirationTime(now + lifetimeSeconds)
    .sign(new TextEncoder().encode(secret));
}
