import { In } from 'typeorm';
import { query } from '../data/query.js';
import { withServers } from '../harness/runningServer.js';
import { POOL_SIZE, PRODUCT } from '../harness/servers.js';
import { median, ratioOf, rotated } from '../harness/statistics.js';
import { connect } from '../peers/typeorm/connect.js';
import { figure, spread, table, verdict } from '../report/markdown.js';

const ROWS = 14_000;
const LEAST_RATIO = 10;
const MOST_ROUNDS = 3;
const CHUNK = 1_000;

const CASES = [
  { name: 'All changed', existing: ROWS },
  { name: 'Half new, half changed', existing: ROWS / 2 },
  { name: 'All new', existing: 0 },
];

const UPSERT = `mutation ($inputs: [ProductInput!]!) {
  upsertProducts(inputs: $inputs) { created updated }
}`;

/** The product is timed over HTTP. TypeORM runs in this process, and has no request to read. */
export const upsert = {
  name: 'upsert',

  measure: (cluster, { rounds }) =>
    cluster.withCopy(1, (url) =>
      withServers([[PRODUCT, url]], async ([server]) => {
        const dataSource = await connect(url, POOL_SIZE);
        const writers = {
          productMs: (inputs) => server.ask({ query: UPSERT, variables: { inputs } }),
          saveMs: (inputs) => save(dataSource.getRepository('Product'), inputs),
        };
        try {
          for (const write of Object.values(writers)) await timeWrite(url, write, 2_000, 1_000);
          const rows = CASES.map((entry) => ({ ...entry, productMs: [], saveMs: [] }));
          for (let round = 0; round < Math.min(rounds, MOST_ROUNDS); round++) {
            for (const row of rows) {
              for (const [key, write] of rotated(Object.entries(writers), round)) {
                row[key].push(await timeWrite(url, write, ROWS, row.existing));
              }
            }
          }
          return rows;
        } finally {
          await dataSource.destroy();
        }
      }),
    ),

  render: (rows) =>
    table(
      [`${figure(ROWS)} products`, '`upsertProducts`, ms', '`save`, ms', 'Ratio', 'Target'],
      rows.map(({ name, productMs, saveMs }) => {
        const ratio = ratioOf(saveMs, productMs);
        const target = verdict(`at least ${LEAST_RATIO}`, ratio.median >= LEAST_RATIO);
        return [name, figure(median(productMs)), figure(median(saveMs)), spread(ratio), target];
      }),
    ),
};

/** `save` knows rows by their id alone, so the ids of the keys come first. */
async function save(products, inputs) {
  const found = await products.find({
    select: { id: true, sku: true },
    where: { sku: In(inputs.map(({ sku }) => sku)) },
  });
  const ids = new Map(found.map(({ sku, id }) => [sku, id]));
  const rows = inputs.map((input) => ({ ...input, id: ids.get(input.sku) }));
  await products.save(rows, { chunk: CHUNK, reload: false });
}

/** Every write starts from the same table, and must leave the same rows. */
async function timeWrite(url, write, count, existing) {
  await query(
    url,
    `SET session_replication_role = replica;
    DELETE FROM products WHERE sku LIKE 'U-%';
    INSERT INTO products (sku, name, price)
    SELECT 'U-' || n, 'Old', 0 FROM generate_series(1, ${existing}) n`,
  );
  await query(url, 'VACUUM ANALYZE products');
  const inputs = Array.from({ length: count }, (_, index) => ({
    sku: `U-${index + 1}`,
    name: `Product ${index + 1}`,
    price: `${index + 1}.2500`,
  }));

  const start = performance.now();
  await write(inputs);
  const ms = performance.now() - start;

  const [{ stored }] = await query(
    url,
    `SELECT count(*)::integer AS stored FROM products JOIN generate_series(1, $1::integer) n
    ON sku = 'U-' || n AND name = 'Product ' || n AND price = n + 0.25`,
    [count],
  );
  if (stored !== count) throw new Error(`Only ${stored} of ${count} products were written.`);
  return ms;
}
