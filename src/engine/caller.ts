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

/** All that a plan knows of its caller. The username reaches SQL as a parameter. */
export type Role = 'anonymous' | 'user' | 'admin';

export function roleOf(caller: Caller | undefined): Role {
  if (!caller) return 'anonymous';
  return isAdmin(caller) ? 'admin' : 'user';
}
