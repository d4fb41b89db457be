import pg from 'pg';

/** Runs SQL on a connection of its own, and returns the rows of a single statement. */
export async function query(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
