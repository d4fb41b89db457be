import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import pg from 'pg';
import { createDataSource } from '../../ormconfig.js';
import { Database } from '../../src/database/database.js';
import { migrate } from '../../src/database/migrate.js';
import { domains } from '../../src/domains/index.js';
import { openEmbedded, postgresPid, temporaryFolder } from '../support/cli.js';
import { holdLock } from '../support/holdLock.js';
import { startService } from '../support/service.js';
import { until } from '../support/until.js';
import { CATALOGUE, codesOf, CREATE_ORDER, NESTED } from './fixtures/orders.js';

const cleanups = [];

afterEach(async () => {
  while (cleanups.length > 0) await cleanups.pop()();
});

async function start(options?) {
  const service = await startService(options);
  cleanups.push(service.stop);
  return service;
}

async function startWithOrder(options?) {
  const service = await start(options);
  await service.data(CATALOGUE);
  await service.data(CREATE_ORDER, { variables: { note: 'first' } });
  return service;
}

async function lock({ database }, table: string) {
  const held = await holdLock(database.url, `LOCK TABLE ${table}`);
  cleanups.push(held.release);
  return held;
}

const SESSIONS = `
  FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'nplusnone'`;

/** Every connection is back in the pool, and none is in a transaction or a statement. */
function untilAtRest({ engine, database }) {
  return until(async () => {
    const [{ open, idle, waiting }] = engine.poolUsage();
    const busy = await database.query(`SELECT ${SESSIONS} AND state <> 'idle'`);
    return open === idle && waiting === 0 && busy.length === 0;
  }, 10_000);
}

describe('a pool', () => {
  test('of one connection serves concurrent reads, writes and probes', async () => {
    const service = await startWithOrder({ poolSize: 1, connectionTimeoutMs: 30_000 });
    await Promise.all(
      Array.from({ length: 20 }, (_, n) => [
        service.data(NESTED),
        service.data(CREATE_ORDER, {
          variables: { note: `note ${n}` },
          headers: { 'idempotency-key': `key ${n}` },
        }),
        service.data('mutation { updateUsers(where: { name: { eq: "" } }, patch: {}) { count } }'),
        fetch(`${service.origin}/readyz`),
      ]).flat(),
    );
    expect(await service.data('{ orders { totalCount } }')).toEqual({ orders: { totalCount: 21 } });
    expect(service.engine.poolUsage()).toMatchObject([{ size: 1, open: 1 }]);
  });

  test('that stays busy answers UNAVAILABLE, and then serves again', async () => {
    const service = await startWithOrder({ poolSize: 1, connectionTimeoutMs: 1_000 });
    const held = await lock(service, 'order_lines');
    const blocked = service.request(NESTED);
    await held.untilWaitedFor();
    expect(codesOf(await service.request('{ tags { totalCount } }'))).toEqual(['UNAVAILABLE']);
    await held.release();
    expect(await blocked).toEqual(await service.request(NESTED));
  });

  test('gets its connection back when a client leaves while loads are pending', async () => {
    const service = await startWithOrder({ poolSize: 1 });
    const expected = await service.data(NESTED);
    const held = await lock(service, 'order_lines');
    const client = new AbortController();
    const request = service.request(NESTED, { signal: client.signal });
    await held.untilWaitedFor();
    client.abort();
    await expect(request).rejects.toMatchObject({ name: 'AbortError' });
    // The lock is still held, so only a cancelled statement comes to rest.
    await untilAtRest(service);
    await held.release();
    expect(await service.data(NESTED)).toEqual(expected);
  });

  test('gets its connection back when a resolver throws while loads are pending', async () => {
    const throwing = {
      typeDefs: 'extend type Customer { "Fails." fault: String! }',
      resources: [],
      resolvers: { Customer: { fault: () => Promise.reject(new Error('On purpose.')) } },
    };
    const service = await startWithOrder({ poolSize: 1, domains: [...domains, throwing] });
    const expected = await service.data(NESTED);
    // More than once, so that it also runs compiled.
    for (let turn = 0; turn < 5; turn++) {
      const response = await service.request(NESTED.replace('code', 'fault'));
      expect(codesOf(response)).toEqual(['INTERNAL_SERVER_ERROR']);
      await untilAtRest(service);
    }
    expect(await service.data(NESTED)).toEqual(expected);
  });

  test('gives up a connection that does not answer a ping', async () => {
    const { engine, dataSource } = await start({ poolSize: 1 });
    const [{ pid }] = await dataSource.query('SELECT pg_backend_pid() AS pid');
    process.kill(pid, 'SIGSTOP');
    cleanups.push(() => process.kill(pid, 'SIGCONT'));
    await expect(engine.ping(50)).rejects.toThrow('cancelled after 50 ms');
    expect(engine.poolUsage()).toMatchObject([{ open: 0 }]);
    await engine.ping(30_000);
  });

  test('is emptied when the engine closes, which undoes blocked and waiting writes', async () => {
    const service = await startWithOrder({ poolSize: 1, limits: { statementTimeoutMs: 0 } });
    const held = await lock(service, 'order_lines');
    const writes = ['a', 'b'].map((note) => service.request(CREATE_ORDER, { variables: { note } }));
    await held.untilWaitedFor();
    await until(() => service.engine.poolUsage()[0].waiting === 1);
    await service.engine.close();
    expect((await Promise.all(writes)).map(codesOf)).toEqual([['UNAVAILABLE'], ['UNAVAILABLE']]);
    await untilAtRest(service);
    expect(await service.database.query('SELECT note FROM orders')).toEqual([{ note: 'first' }]);
  });

  test('replaces idle connections that PostgreSQL drops', async () => {
    const service = await startWithOrder();
    const expected = await service.data(NESTED);
    await service.database.query(`SELECT pg_terminate_backend(pid) ${SESSIONS}`);
    await until(() => service.engine.poolUsage()[0].open === 0);
    expect(await service.data(NESTED)).toEqual(expected);
  });

  test.each([
    ['query', NESTED],
    ['mutation', CREATE_ORDER],
  ])('fails only the %s whose connection PostgreSQL drops', async (_, operation) => {
    const service = await startWithOrder({ poolSize: 1 });
    const expected = await service.data(NESTED);
    const held = await lock(service, 'order_lines');
    const response = service.request(operation, { variables: { note: 'lost' } });
    await held.untilWaitedFor();
    await held.endWaiters();
    expect(codesOf(await response)).toEqual(['UNAVAILABLE']);
    await held.release();
    expect(await service.data(NESTED)).toEqual(expected);
  });
});

describe('prepared statements', () => {
  test('keep working after a migration changes their types', async () => {
    const service = await startWithOrder({ poolSize: 1 });
    const read = '{ orderLines(where: { quantity: { gt: 1 } }) { nodes { product { name } } } }';
    const exercise = async (note: string) => {
      await service.data(CREATE_ORDER, { variables: { note } });
      return (await service.data(read)).orderLines.nodes.length;
    };
    for (const note of ['a', 'b', 'c']) await exercise(note);
    await service.database.query(`
      ALTER TABLE order_lines ALTER quantity TYPE bigint, ALTER position TYPE bigint;
      ALTER TABLE orders ALTER number TYPE text, ALTER version TYPE bigint;
      ALTER TABLE products ALTER sku TYPE text, ALTER name TYPE text`);
    expect(await exercise('d')).toBe(5);

    // The type is new although its name is not, as when a migration takes a value out.
    const drafts = '{ orders(where: { status: { eq: DRAFT } }) { totalCount } }';
    for (let turn = 0; turn < 3; turn++) await service.data(drafts);
    const replaceEnum = `
      ALTER TYPE order_status RENAME TO old_status;
      CREATE TYPE order_status AS ENUM ('DRAFT', 'PLACED', 'SHIPPED', 'CANCELLED');
      ALTER TABLE orders ALTER status DROP DEFAULT,
        ALTER status TYPE order_status USING status::text::order_status,
        ALTER status SET DEFAULT 'DRAFT';
      DROP TYPE old_status`;
    await service.database.query(replaceEnum);
    expect(await service.data(drafts)).toEqual({ orders: { totalCount: 5 } });
    await exercise('e');
    await service.database.query(replaceEnum);
    expect(await exercise('f')).toBe(7);
  });

  test('stay bounded under endless distinct queries', async () => {
    const { engine, dataSource } = await start({ poolSize: 1 });
    const fields = 'slug title body score publishedAt id version createdAt'.split(' ');
    const prepared = [];
    for (let shape = 1; shape < 2 ** fields.length; shape++) {
      const selection = fields.filter((_, bit) => shape & (1 << bit)).join(' ');
      const document = engine.parse(`{ posts { nodes { ${selection} } } }`);
      for (let turn = 0; turn < 2; turn++) {
        expect(await engine.execute({ document })).toEqual({ data: { posts: { nodes: [] } } });
      }
      const [{ n }] = await dataSource.query('SELECT count(*)::int n FROM pg_prepared_statements');
      prepared.push(n);
    }
    expect(Math.max(...prepared)).toBeGreaterThan(100);
    expect(Math.max(...prepared)).toBeLessThanOrEqual(200);
  });
});

describe('a streaming replica', () => {
  const [primaryDir, replicaDir] = [temporaryFolder(), temporaryFolder()];
  let primary;
  let replica;

  async function query({ url }, text: string) {
    const client = new pg.Client(url).on('error', () => {});
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  async function catchUp() {
    const [{ lsn }] = await query(primary, 'SELECT pg_current_wal_flush_lsn() AS lsn');
    await query(replica, 'SELECT pg_wal_replay_resume()');
    await until(async () => {
      const [{ done }] = await query(replica, `SELECT pg_last_wal_replay_lsn() >= '${lsn}' done`);
      return done;
    });
  }

  async function fallBehind() {
    await catchUp();
    await query(replica, 'SELECT pg_wal_replay_pause()');
    await until(async () => {
      const [{ state }] = await query(replica, 'SELECT pg_get_wal_replay_pause_state() state');
      return state === 'paused';
    });
  }

  const startOnBoth = (options?) =>
    start({ database: primary, replicaUrls: [replica.url], ...options });
  const createTag = (name: string) => `mutation { createTag(input: { name: "${name}" }) { name } }`;
  const findTag = async (service, name: string, headers?) =>
    (await service.data(`{ tag(name: "${name}") { name } }`, { headers })).tag?.name;

  beforeAll(async () => {
    primary = await openEmbedded(primaryDir, { fsync: 'off' });
    const dataSource = await createDataSource({ url: primary.url }).initialize();
    await migrate(dataSource).finally(() => dataSource.destroy());
    await primary.close();
    // The copy of a stopped cluster is a base backup.
    execFileSync('cp', ['-Rp', `${primaryDir}/.`, replicaDir]);
    primary = await openEmbedded(primaryDir);
    writeFileSync(join(replicaDir, 'postgres/standby.signal'), '');
    appendFileSync(
      join(replicaDir, 'postgres/postgresql.conf'),
      `primary_conninfo = '${primary.url}'\n`,
    );
    replica = await openEmbedded(replicaDir);
  });

  test('takes queries but not mutations, and is passed over for a token that it lacks', async () => {
    const service = await startOnBoth();
    await fallBehind();
    const { data, extensions } = await service.request(createTag('fresh'));
    expect(data).toEqual({ createTag: { name: 'fresh' } });
    const token = { 'x-consistency-token': extensions.consistencyToken };
    expect(await findTag(service, 'fresh')).toBeUndefined();
    expect(await findTag(service, 'fresh', token)).toBe('fresh');

    // Once it has that write it serves the token, which shows in its not having the next.
    await fallBehind();
    await service.data(createTag('later'));
    expect(await findTag(service, 'fresh', token)).toBe('fresh');
    expect(await findTag(service, 'later', token)).toBeUndefined();
  });

  test('that is busy is passed over, and used again as soon as it is free', async () => {
    const { dataSource } = await start({ database: primary, poolSize: 1 });
    const database = new Database(dataSource, { replicaUrls: [replica.url] });
    cleanups.push(() => database.close());
    for (let turn = 0; turn < 2; turn++) {
      const leases = await Promise.all([database.leaseReader(), database.leaseReader()]);
      for (const { connection } of leases) connection.release();
      expect(leases.map((lease) => lease.replica !== undefined)).toEqual([true, false]);
    }
  });

  test('is not put out of use by a garbled token', async () => {
    const service = await startOnBoth();
    await fallBehind();
    await service.data(createTag('unseen'));
    const headers = { 'x-consistency-token': "0/0'; --" };
    expect(codesOf(await service.request(NESTED, { headers }))).toEqual(['BAD_USER_INPUT']);
    expect(await findTag(service, 'unseen')).toBeUndefined();
  });

  test('is not read for the events of a subscription', async () => {
    const service = await startOnBoth();
    await service.data(CATALOGUE);
    await fallBehind();
    const events = await service.engine.subscribe({
      document: service.engine.parse('subscription { orderChanged { node { note } } }'),
      caller: { username: 'admin', roles: ['admin'] },
    });
    await service.data(CREATE_ORDER, { variables: { note: 'watched' } });
    expect((await events.next()).value).toEqual({
      data: { orderChanged: { node: { note: 'watched' } } },
    });
    await events.return();
  });

  test('that drops a running query leaves it to the primary', async () => {
    const service = await startOnBoth();
    await catchUp();
    // A standby takes the primary's exclusive locks, and keeps them while it is paused.
    const held = await holdLock(primary.url, 'LOCK TABLE leagues');
    await service.data(createTag('flushes the lock'));
    await fallBehind();
    await held.release();
    const response = service.data('{ leagues { totalCount } }');
    const endWaiter = 'SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted';
    await until(async () => (await query(replica, endWaiter)).length > 0);
    expect(await response).toEqual({ leagues: { totalCount: 0 } });
  });

  test('that has gone silent is skipped, with a token or without', async () => {
    const options = { poolSize: 1, limits: { statementTimeoutMs: 2_000 } };
    const [withToken, without] = [await startOnBoth(options), await startOnBoth(options)];
    const { extensions } = await withToken.request(createTag('frozen'));
    const token = { 'x-consistency-token': extensions.consistencyToken };
    const findOnBoth = () =>
      Promise.all([findTag(withToken, 'frozen', token), findTag(without, 'frozen')]);
    await findOnBoth();
    const sessions = await query(replica, `SELECT pid ${SESSIONS}`);
    expect(sessions).toHaveLength(2);
    for (const pid of [postgresPid(replicaDir), ...sessions.map(({ pid }) => pid)]) {
      process.kill(pid, 'SIGSTOP');
      cleanups.push(() => process.kill(pid, 'SIGCONT'));
    }
    expect(await findOnBoth()).toEqual(['frozen', 'frozen']);
  });

  test('that is down is skipped, and used again when it is back', async () => {
    const service = await startOnBoth();
    await service.data(createTag('kept'));
    await catchUp();
    expect(await findTag(service, 'kept')).toBe('kept');
    await replica.close();
    try {
      for (let turn = 0; turn < 3; turn++) expect(await findTag(service, 'kept')).toBe('kept');
    } finally {
      replica = await openEmbedded(replicaDir);
    }
    await fallBehind();
    await service.data(createTag('missed'));
    await until(async () => (await findTag(service, 'missed')) === undefined);
  });
});
