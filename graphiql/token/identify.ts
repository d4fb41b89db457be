import { decodeJwt, type JWTPayload } from 'jose';
import type { FormattedExecutionResult } from 'graphql';
import { endpoint } from '../endpoint';

export type Identity =
  | { readonly status: 'anonymous' | 'checking' }
  | { readonly status: 'refused' | 'unchecked'; readonly reason: string }
  | {
      readonly status: 'accepted';
      readonly username: string;
      readonly admin: boolean;
      readonly expiresAt: Date | undefined;
    };

/** Only the server can say whether a token is good. Its claims are read just to show them. */
export async function identify(token: string): Promise<Identity> {
  let claims: JWTPayload;
  try {
    claims = decodeJwt(token);
  } catch {
    const reason = 'This is not a JSON Web Token, which has three parts joined by dots.';
    return { status: 'refused', reason };
  }
  const expiresAt = typeof claims.exp === 'number' ? new Date(claims.exp * 1000) : undefined;

  let result: FormattedExecutionResult;
  try {
    const response = await fetch(endpoint, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ query: '{ __typename }' }),
    });
    result = (await response.json()) as FormattedExecutionResult;
  } catch {
    return { status: 'unchecked', reason: 'The server could not be reached to check the token.' };
  }

  const [error] = result.errors ?? [];
  if (error?.extensions?.code === 'UNAUTHENTICATED') {
    const expired = expiresAt !== undefined && expiresAt <= new Date();
    const reason = expired ? `The token expired on ${expiresAt.toLocaleString()}.` : error.message;
    return { status: 'refused', reason };
  }
  if (error) return { status: 'unchecked', reason: error.message };
  return {
    status: 'accepted',
    username: String(claims.sub),
    admin: Array.isArray(claims.roles) && claims.roles.includes('admin'),
    expiresAt,
  };
}
