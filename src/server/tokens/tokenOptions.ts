/** Give `secret` or `jwksUrl`. With neither, every token is refused and all callers are anonymous. */
export interface TokenOptions {
  /** The key of HS256 tokens. */
  readonly secret?: string;
  /** Where an identity provider publishes its public keys. */
  readonly jwksUrl?: string;
  /** When given, a token's `iss` must equal it. */
  readonly issuer?: string;
  /** When given, a token's `aud` must hold it. */
  readonly audience?: string;
}
