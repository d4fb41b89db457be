import type pg from 'pg';
import type { EntityManager } from 'typeorm';
import type { Database, Lease } from './database.js';
import {
  DatabaseUnavailableError,
  postgresError,
  StaleStatementError,
  StatementTimeoutError,
} from './errors.js';

const BEGIN = {
  statement: undefined,
  snapshot: 'BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY',
  transaction: 'BEGIN ISOLATION LEVEL READ COMMITTED',
} as const;

const IN_FAILED_TRANSACTION = '25P02';
const CONFLICT_WITH_RECOVERY = '40001';

export interface Statement {
  readonly text: string;
  readonly values: unknown[];
  /** The field that it serves, for whoever watches. */
  readonly path: string;
  /** Whether it is likely to run again, and so worth preparing. */
  readonly recurs: boolean;
}

export interface StatementReport {
  readonly path: string;
  readonly text: string;
  readonly rows: number;
  /** Since the unit of work began. */
  readonly startMs: number;
  readonly durationMs: number;
}

export interface WorkOptions {
  /** One read that needs no transaction, reads of one snapshot, or a transaction that writes. */
  readonly mode: keyof typeof BEGIN;
  /** The most statements that a snapshot will take. Its end then travels with the last. */
  readonly statements?: number;
  /** Lets a replica serve the reads, once it has replayed the log up to `after`. */
  readonly replica?: { readonly after: string | undefined };
  readonly statementTimeoutMs?: number;
  /** Cancels whatever is running and refuses the rest. */
  readonly signal?: AbortSignal;
  readonly onStatement?: (report: StatementReport) => void;
}

/** All statements of one operation: one connection, taken at the first of them, one transaction. */
export class UnitOfWork {
  /** Whether it failed for a lost replica or a stale statement, which a rerun on the primary avoids. */
  worthRepeating = false;

  private readonly startedAt = performance.now();
  private pendingLease?: Promise<Lease>;
  private lease?: Lease;
  private entityManager?: EntityManager;
  private sent = 0;
  private running = 0;
  private givingBack?: Promise<void>;
  private timer?: NodeJS.Timeout;
  private ended = false;
  private committed = false;
  private failure?: Error;
  private interruption?: Error;

  constructor(
    private readonly database: Database,
    private readonly options: WorkOptions,
  ) {
    options.signal?.addEventListener('abort', this.onAbort);
  }

  /** TypeORM's repositories and query builders, working inside this unit. */
  get manager(): EntityManager {
    if (!this.entityManager) {
      const runner = this.database.dataSource.createQueryRunner();
      const query = (text: string, values: unknown[] = []): Promise<pg.QueryResult> =>
        this.run({ text, values, path: 'repository', recurs: false }, { text, values });
      // TypeORM then nests its own transactions as savepoints.
      const inTransaction = { isTransactionActive: true, transactionDepth: 1 };
      Object.assign(runner, inTransaction, { connect: () => Promise.resolve({ query }) });
      this.entityManager = runner.manager;
    }
    return this.entityManager;
  }

  /** Each row is an array of its columns. `count` tells the rows of a result packed into one. */
  async query<Row extends unknown[]>(
    statement: Statement,
    count?: (rows: Row[]) => number,
  ): Promise<Row[]> {
    const { text, values } = statement;
    return (await this.run<Row>(statement, { text, values, rowMode: 'array' }, count)).rows;
  }

  /** With replicas, returns the log position from which a reader sees this transaction. */
  async commit(): Promise<string | undefined> {
    if (!this.pendingLease) return undefined;
    const { command } = await this.send(await this.pendingLease, { text: 'COMMIT' });
    this.committed = true;
    // PostgreSQL answers a failed transaction's COMMIT with ROLLBACK, and no error.
    if (command !== 'COMMIT') throw this.failure ?? new Error('The transaction was rolled back.');
    if (!this.database.hasReplicas) return undefined;
    const { rows } = await this.send<{ position: string }>(await this.pendingLease, {
      text: 'SELECT pg_current_wal_insert_lsn()::text AS position',
    });
    return rows[0]?.position;
  }

  /** Cancels whatever is running. That, and every later statement, fails with `reason`. */
  interrupt(reason: Error): void {
    this.interruption ??= reason;
    if (this.running > 0) this.lease?.connection.abort();
  }

  /** Undoes what is not committed and returns the connection. It never fails. */
  async end(): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    this.options.signal?.removeEventListener('abort', this.onAbort);
    const lease = this.lease ?? (await this.pendingLease?.catch(() => undefined));
    if (lease) await (this.givingBack ??= this.giveBack(lease));
    this.database.borrowers.delete(this);
  }

  private async giveBack(lease: Lease): Promise<void> {
    const { mode } = this.options;
    if (this.running > 0 || (mode !== 'statement' && !this.committed)) {
      const text = mode === 'snapshot' ? 'COMMIT' : 'ROLLBACK';
      // Only a lost connection fails here, and the pool does not keep that.
      await this.watch(lease.connection.send({ text })).catch(() => undefined);
    }
    lease.connection.release();
  }

  private async run<Row extends pg.QueryResultRow>(
    statement: Statement,
    query: pg.QueryConfig | pg.QueryArrayConfig,
    count?: (rows: Row[]) => number,
  ): Promise<pg.QueryResult<Row>> {
    this.assertOpen();
    // Always awaited, so that statements keep their order while the connection arrives.
    const lease = await (this.pendingLease ??= this.begin());
    const start = performance.now();
    let result: pg.QueryResult<Row> | undefined;
    try {
      const answer = this.send<Row>(lease, query, statement.recurs);
      const last = ++this.sent === this.options.statements && this.options.mode === 'snapshot';
      if (last) this.givingBack ??= this.giveBack(lease);
      return (result = await answer);
    } finally {
      this.options.onStatement?.({
        path: statement.path,
        text: statement.text,
        rows: result ? (count?.(result.rows) ?? result.rowCount ?? 0) : 0,
        startMs: start - this.startedAt,
        durationMs: performance.now() - start,
      });
    }
  }

  private async begin(): Promise<Lease> {
    const { mode, replica } = this.options;
    this.database.borrowers.add(this);
    const lease = await (replica && this.database.hasReplicas
      ? this.database.leaseReader(replica.after)
      : this.database.leasePrimary());
    this.lease = lease;
    const text = BEGIN[mode];
    // Not awaited: it travels with the first statement, which a failure here also fails.
    if (text) this.send(lease, { text }).catch(() => undefined);
    return lease;
  }

  private async send<Row extends pg.QueryResultRow>(
    { connection, replica }: Lease,
    query: pg.QueryConfig,
    prepare = false,
  ): Promise<pg.QueryResult<Row>> {
    this.assertOpen();
    try {
      return await this.watch(connection.send<Row>(query, prepare));
    } catch (error) {
      // A statement that timed out on a server that has gone silent was not slow.
      const silent = connection.unreachable && this.interruption instanceof StatementTimeoutError;
      if (this.interruption && !silent) throw this.interruption;
      if (error instanceof StaleStatementError) this.worthRepeating = true;
      const code = postgresError(error)?.code;
      if (
        replica &&
        (error instanceof DatabaseUnavailableError || code === CONFLICT_WITH_RECOVERY)
      ) {
        this.database.pause(replica);
        this.worthRepeating = true;
      }
      // What follows a failure in a transaction fails because of it.
      if (code === IN_FAILED_TRANSACTION && this.failure) throw this.failure;
      this.failure = error as Error;
      throw error;
    }
  }

  /** Times statements here, not on the server: that also works through a pooler or a dead link. */
  private async watch<Result>(answer: Promise<Result>): Promise<Result> {
    const timeoutMs = this.options.statementTimeoutMs;
    if (this.running++ === 0 && timeoutMs) {
      this.timer = setTimeout(() => {
        this.interrupt(new StatementTimeoutError(timeoutMs));
      }, timeoutMs);
    }
    try {
      return await answer;
    } finally {
      if (--this.running === 0) clearTimeout(this.timer);
      else this.timer?.refresh();
    }
  }

  private readonly onAbort = (): void => {
    this.interrupt(new DatabaseUnavailableError('The request was cancelled.'));
  };

  private assertOpen(): void {
    if (this.options.signal?.aborted && !this.interruption) this.onAbort();
    if (this.interruption) throw this.interruption;
    if (this.ended || this.givingBack)
      throw new DatabaseUnavailableError('The operation has already ended.');
  }
}
