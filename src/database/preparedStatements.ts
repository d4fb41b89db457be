import { postgresError } from './errors.js';

/** Past either bound a connection is replaced, which frees its statements on both ends. */
const MAX_STATEMENTS = 200;
const MAX_TEXT = 500_000;

/**
 * A statement keeps the types that it was prepared with. After a migration it may have another
 * result type (0A000), no operator or cast for a parameter (428xx), or a type that is gone (XX000).
 */
const TYPES_CHANGED = /^(0A000|428..|42704|XX000)$/;

/** What one session finds out about a migration holds for all of them. */
let migrationsNoticed = 0;

export interface PreparedStatement {
  readonly name: string;
  /** Whether it has run without an error. */
  proven: boolean;
}

/** The named statements of one session. */
export class PreparedStatements {
  private readonly byText = new Map<string, PreparedStatement>();
  private count = 0;
  private textLength = 0;
  private migrationsNoticed = migrationsNoticed;

  get full(): boolean {
    return this.count >= MAX_STATEMENTS || this.textLength >= MAX_TEXT;
  }

  of(text: string): PreparedStatement {
    if (this.migrationsNoticed !== migrationsNoticed) {
      this.migrationsNoticed = migrationsNoticed;
      this.byText.clear();
    }
    let statement = this.byText.get(text);
    if (!statement) {
      statement = { name: `nplusnone_${this.count++}`, proven: false };
      this.byText.set(text, statement);
      this.textLength += text.length;
    }
    return statement;
  }
}

/** Whether `error` shows that the statement is out of date. If so, every session prepares anew. */
export function retireIfStale(statement: PreparedStatement, error: unknown): boolean {
  const stale = statement.proven && TYPES_CHANGED.test(postgresError(error)?.code ?? '');
  if (stale) migrationsNoticed += 1;
  return stale;
}
