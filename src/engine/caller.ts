/** Who is asking. A request without one is anonymous. */
export interface Caller {
  /** The token's subject. */
  readonly username: string;
  /** `admin` passes every access rule. */
  readonly roles: readonly string[];
}

export function isAdmin(caller: Caller | undefined): boolean {
  return caller?.roles.includes('admin') ?? false;
}
