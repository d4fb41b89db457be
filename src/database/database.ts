import pg from 'pg';
import type { DataSource } from 'typeorm';
import { Connection } from './connection.js';
import { DatabaseUnavailableError } from './errors.js';

/** How long a replica that failed is left alone. */
const REPLICA_PAUSE_MS = 5_000;
/** How long a replica may take to say how far it is. */
const REPLICA_ANSWER_MS = 2_000;

const CLOSED = 'The service is shutting down.';

export interface DatabaseOptions {
  /** Streaming replicas that take the queries. */
  readonly replicaUrls?: readonly string[];
  /** Turn off behind a pooler in transaction mode, where a session keeps no state. */
  readonly preparedStatements?: boolean;
  /** A direct address for `LISTEN`, when the data source goes through such a pooler. */
  readonly listenUrl?: string;
}

export interface PoolUsage {
  /** `primary`, `replica1`, `replica2`, ... */
  readonly pool: string;
  readonly size: number;
  readonly open: number;
  readonly idle: number;
  readonly waiting: number;
}

export interface Replica {
  readonly pool: pg.Pool;
  pausedUntil: number;
}

export interface Lease {
  readonly connection: Connection;
  readonly replica?: Replica;
}

/** What `close` needs of a unit of work. */
interface Borrower {
  interrupt(reason: Error): void;
  end(): Promise<void>;
}

/** The data source's pool, and a pool like it for each replica. */
export class Database {
  /** The units of work that hold a connection, or wait for one. */
  readonly borrowers = new Set<Borrower>();

  private readonly primary: pg.Pool;
  private readonly replicas: readonly Replica[];
  private turn = 0;
  private closed = false;

  constructor(
    readonly dataSource: DataSource,
    private readonly options: DatabaseOptions = {},
  ) {
    this.primary = (dataSource.driver as unknown as { master: pg.Pool }).master;
    this.replicas = (options.replicaUrls ?? []).map((connectionString) => {
      const { max, connectionTimeoutMillis, pipeline, application_name } = this.primary.options;
      const likePrimary = { max, connectionTimeoutMillis, pipeline, application_name };
      const pool = new pg.Pool({ connectionString, ...likePrimary });
      // The pool drops an idle connection that fails; the next request finds out the rest.
      pool.on('error', () => undefined);
      return { pool, pausedUntil: 0 };
    });
  }

  get hasReplicas(): boolean {
    return this.replicas.length > 0;
  }

  async leasePrimary(): Promise<Lease> {
    return { connection: await this.connect(this.primary) };
  }

  /** The next live, free replica that has replayed the log up to `position`, or else the primary. */
  async leaseReader(position: string | undefined): Promise<Lease> {
    const start = this.turn++ % this.replicas.length;
    for (const replica of [...this.replicas.slice(start), ...this.replicas.slice(0, start)]) {
      if (replica.pausedUntil > Date.now() || isBusy(replica.pool)) continue;
      let connection: Connection | undefined;
      try {
        connection = await this.connect(replica.pool);
        if (position === undefined || (await hasReplayed(connection, position))) {
          return { connection, replica };
        }
      } catch {
        this.pause(replica);
      }
      connection?.release();
    }
    return this.leasePrimary();
  }

  pause(replica: Replica): void {
    replica.pausedUntil = Date.now() + REPLICA_PAUSE_MS;
  }

  /** A session outside the pool, not yet connected, that can hold a `LISTEN`. */
  createListener(): pg.Client {
    const { listenUrl } = this.options;
    const { options } = this.primary;
    // The pool hides the password from copies of its options.
    const address = listenUrl
      ? { connectionString: listenUrl }
      : { ...options, password: options.password };
    const { connectionTimeoutMillis } = options;
    // It never speaks, so only keep-alive probes would notice a dead link.
    const keepAlive = { keepAlive: true, keepAliveInitialDelayMillis: 10_000 };
    return new pg.Client({ ...address, ...keepAlive, connectionTimeoutMillis, pipeline: false });
  }

  usage(): PoolUsage[] {
    return [this.primary, ...this.replicas.map(({ pool }) => pool)].map((pool, index) => ({
      pool: index === 0 ? 'primary' : `replica${index}`,
      size: pool.options.max,
      open: pool.totalCount,
      idle: pool.idleCount,
      waiting: pool.waitingCount,
    }));
  }

  /** Undoes the work under way. The data source stays open: it belongs to whoever made it. */
  async close(): Promise<void> {
    this.closed = true;
    for (const work of this.borrowers) work.interrupt(new DatabaseUnavailableError(CLOSED));
    await Promise.all([...this.borrowers].map((work) => work.end()));
    await Promise.all(this.replicas.map(({ pool }) => pool.end()));
  }

  private async connect(pool: pg.Pool): Promise<Connection> {
    if (this.closed) throw new DatabaseUnavailableError(CLOSED);
    try {
      return Connection.of(await pool.connect(), this.options.preparedStatements === false);
    } catch (error) {
      throw new DatabaseUnavailableError('No database connection is available.', { cause: error });
    }
  }
}

/** Whether one more borrower would have to wait. Even an idle connection is lent through the queue. */
function isBusy({ options, totalCount, idleCount, waitingCount }: pg.Pool): boolean {
  return totalCount - idleCount + waitingCount >= options.max;
}

async function hasReplayed(connection: Connection, position: string): Promise<boolean> {
  const timer = setTimeout(() => {
    connection.abort();
  }, REPLICA_ANSWER_MS);
  try {
    const { rows } = await connection.send<{ replayed: boolean | null }>({
      text: 'SELECT pg_last_wal_replay_lsn() >= $1::pg_lsn AS replayed',
      values: [position],
    });
    return rows[0]?.replayed === true;
  } finally {
    clearTimeout(timer);
  }
}
