import pg from 'pg';
import { until } from './until.js';

/** Runs `statement` in a transaction that stays open, so that others stop at a known point. */
export async function holdLock(url: string, statement: string) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  await client.query(`BEGIN; ${statement}`);

  /** The sessions that wait for this transaction. */
  async function waiters() {
    const { rows } = await client.query(`
      SELECT DISTINCT pid FROM pg_locks
      WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))`);
    return rows.map(({ pid }) => pid);
  }

  return {
    waiters,
    untilWaitedFor: (count = 1) => until(async () => (await waiters()).length >= count),
    endWaiters: async () =>
      client.query('SELECT pg_terminate_backend(unnest($1::int[]))', [await waiters()]),
    commit: () => client.query('COMMIT').finally(() => client.end()),
    release: () => client.end(),
  };
}
