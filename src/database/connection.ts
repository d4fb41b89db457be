import { connect, type Socket } from 'node:net';
import type pg from 'pg';
import { DatabaseUnavailableError, postgresError, StaleStatementError } from './errors.js';
import { PreparedStatements, retireIfStale } from './preparedStatements.js';

const CANCEL_REQUEST_CODE = 80_877_102;
const CANCEL_TIMEOUT_MS = 2_000;

/** SQLSTATEs of a lost connection (08) and of a server that is going down or starting (57P). */
const CONNECTION_LOST = /^(08|57P)/;

/** The key that the server gave this session; `pg` keeps it without declaring it. */
interface BackendKey {
  readonly processID: number;
  readonly secretKey: number;
}

const connections = new WeakMap<pg.PoolClient, Connection>();

/** One pooled PostgreSQL session, with the statements that it has prepared. */
export class Connection {
  /** Whether the server ignored even the request to cancel. */
  unreachable = false;

  private readonly statements = new PreparedStatements();
  private previous: Promise<unknown> = Promise.resolve();
  private corked = false;
  private broken = false;

  /** `shared` says that a pooler lends the server session to others between transactions. */
  static of(client: pg.PoolClient, shared: boolean): Connection {
    let connection = connections.get(client);
    if (!connection) {
      connection = new Connection(client, shared);
      connections.set(client, connection);
    }
    return connection;
  }

  private constructor(
    private readonly client: pg.PoolClient,
    private readonly shared: boolean,
  ) {
    // Without a listener, a connection dropped while checked out would end the process.
    client.on('error', () => (this.broken = true));
    // Compiling a wide statement to machine code takes longer than running it.
    if (!shared) this.send({ text: 'SET jit = off' }).catch(() => (this.broken = true));
  }

  /** Statements run in the order sent; one need not wait for the answer to the last. */
  async send<Row extends pg.QueryResultRow>(
    query: pg.QueryConfig | pg.QueryArrayConfig,
    prepare = false,
  ): Promise<pg.QueryResult<Row>> {
    const statement = prepare && !this.shared ? this.statements.of(query.text) : undefined;
    if (statement) query.name = statement.name;
    try {
      const result = await (this.client.pipeline
        ? this.pipe<Row>(query)
        : this.enqueue<Row>(query));
      if (statement) statement.proven = true;
      return result;
    } catch (error) {
      if (statement && retireIfStale(statement, error)) throw new StaleStatementError(error);
      const code = postgresError(error)?.code;
      if (code !== undefined && !CONNECTION_LOST.test(code)) throw error;
      this.broken = true;
      throw new DatabaseUnavailableError('The database connection was lost.', { cause: error });
    }
  }

  /**
   * Stops the running statement and gives the connection up: a cancel request can arrive late, and
   * must never hit the next borrower's statement.
   */
  abort(): void {
    this.broken = true;
    const { host, port, processID, secretKey } = this.client as pg.PoolClient & BackendKey;
    const request = Buffer.alloc(16);
    [16, CANCEL_REQUEST_CODE, processID, secretKey].forEach((word, index) => {
      request.writeInt32BE(word, index * 4);
    });
    const socket: Socket = host.startsWith('/')
      ? connect(`${host}/.s.PGSQL.${port}`)
      : connect(port, host);
    // The session ends either way.
    const giveUp = (): void => {
      this.unreachable = true;
      socket.destroy();
    };
    socket.setTimeout(CANCEL_TIMEOUT_MS, giveUp);
    socket.on('error', giveUp);
    socket.on('close', () => this.client.connection.stream.destroy());
    socket.resume().write(request);
  }

  release(): void {
    this.client.release(this.broken || this.statements.full);
  }

  /** Statements sent in one tick leave in one packet. */
  private pipe<Row extends pg.QueryResultRow>(query: pg.QueryConfig): Promise<pg.QueryResult<Row>> {
    if (!this.corked) {
      const { stream } = this.client.connection;
      this.corked = true;
      stream.cork();
      process.nextTick(() => {
        this.corked = false;
        stream.uncork();
      });
    }
    return this.client.query<Row>(query);
  }

  private enqueue<Row extends pg.QueryResultRow>(
    query: pg.QueryConfig,
  ): Promise<pg.QueryResult<Row>> {
    const run = (): Promise<pg.QueryResult<Row>> => this.client.query<Row>(query);
    const result = this.previous.then(run, run);
    this.previous = result.then(
      () => undefined,
      () => undefined,
    );
    return result;
  }
}
