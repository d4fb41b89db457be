import { SetupError } from '../database/setupError.js';
import { signToken } from '../server/tokens/signToken.js';
import { readSettings } from './settings/settings.js';
import { tokenOptionsOf } from './settings/tokenOptionsOf.js';

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3_600, d: 86_400 };

export interface TokenFlags {
  readonly user: string;
  readonly admin?: boolean;
  readonly expiresIn?: string;
}

export async function token({ user, admin, expiresIn }: TokenFlags): Promise<void> {
  const lifetimeSeconds = expiresIn === undefined ? undefined : secondsOf(expiresIn);
  const { secret, jwksUrl, issuer, audience } = await tokenOptionsOf(readSettings());
  if (!secret) {
    throw new SetupError(
      jwksUrl
        ? 'With JWKS_URL, tokens come from the identity provider; only it has the private key.'
        : 'Set JWT_SECRET, as for the server: with DATABASE_URL no secret is generated.',
    );
  }
  const caller = { username: user, roles: admin ? ['admin'] : [] };
  console.log(await signToken(caller, { secret, issuer, audience, lifetimeSeconds }));
}

function secondsOf(duration: string): number {
  const [, count, unit = ''] = /^([1-9]\d{0,8})([smhd])$/.exec(duration) ?? [];
  const seconds = SECONDS[unit];
  if (!seconds) {
    throw new SetupError(`--expires-in must be like 90s, 15m, 12h or 30d, not "${duration}".`);
  }
  return Number(count) * seconds;
}
