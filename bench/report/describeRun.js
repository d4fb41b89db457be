import { availableParallelism, cpus, totalmem } from 'node:os';
import { query } from '../data/query.js';

/** What a reader needs to know of the machine behind a figure. */
export async function describeRun(cluster) {
  const [{ server_version: postgres }] = await query(cluster.url, 'SHOW server_version');
  const memory = Math.round(totalmem() / 2 ** 30);
  return (
    `${availableParallelism()} cores (${cpus()[0].model.trim()}), ${memory} GiB, ` +
    `Node.js ${process.versions.node}, PostgreSQL ${postgres}`
  );
}
