import { randomBytes } from 'node:crypto';
import pg from 'pg';

export type TestDatabase = Awaited<ReturnType<typeof createTestDatabase>>;

/** A database of the test's own, on the server of this run. */
export async function createTestDatabase({ migrated = true, encoding = 'UTF8' } = {}) {
  const template = process.env.TEST_TEMPLATE;
  const name = `${template}_${randomBytes(4).toString('hex')}`;
  const source = migrated ? template : `template0 ENCODING '${encoding}' LOCALE 'C'`;
  await onServer(`CREATE DATABASE ${name} TEMPLATE ${source}`);

  const url = Object.assign(new URL(process.env.TEST_SERVER_URL), { pathname: name }).href;
  const pool = new pg.Pool({ connectionString: url, allowExitOnIdle: true });
  // Some tests end every session of their database.
  pool.on('error', () => {});
  return {
    url,
    async query(text: string, values?: unknown[]) {
      // A text of several statements gives the rows of the last.
      return [await pool.query(text, values)].flat().at(-1).rows;
    },
    async drop() {
      await pool.end();
      await onServer(`DROP DATABASE ${name} WITH (FORCE)`);
    },
  };
}

async function onServer(statement: string) {
  const client = new pg.Client(process.env.TEST_SERVER_URL);
  await client.connect();
  await client.query(statement).finally(() => client.end());
}
