// Measures `nplusnone import` against plain COPY, after `npm run build`:
//   node bench/transfer.js <superuser's URL of a PostgreSQL server on this machine> [rows]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { zipSync } from 'fflate';
import pg from 'pg';

const CLI = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
const REPORT_MEMORY = `data:text/javascript,process.on('exit', () => console.error('maxRSS', process.resourceUsage().maxRSS))`;
const LINES_PER_ORDER = 4;
const PRODUCTS = 1_000;

/** Prints and returns the figures. It makes and drops databases of its own on the server. */
export async function measureTransfer(serverUrl, { rows = 1_000_000, log = console.log } = {}) {
  const folder = await mkdtemp(join(tmpdir(), 'nplusnone-bench-'));
  try {
    // The server reads the file for COPY, and may run as another user.
    await chmod(folder, 0o755);
    const small = await measureSize(serverUrl, folder, rows / 10, log);
    const large = await measureSize(serverUrl, folder, rows, log);
    const growth = large.importSeconds / small.importSeconds;
    log(`Ten times the rows take ${growth.toFixed(1)} times as long.`);
    const refusalSeconds = await inDatabase(serverUrl, (url) => measureRefusals(url, folder, log));
    return { small, large, growth, refusalSeconds };
  } finally {
    await rm(folder, { recursive: true });
  }
}

async function measureSize(serverUrl, folder, rows, log) {
  const [byKeys, byIds] = [join(folder, 'orderLines.csv'), join(folder, 'copy.csv')];
  await pipeline(orderLines(rows, 'O-', 'P-'), createWriteStream(byKeys));
  await pipeline(orderLines(rows, '', ''), createWriteStream(byIds));
  await chmod(byIds, 0o644);

  const copySeconds = await withOrders(serverUrl, rows, async (url) => {
    const start = performance.now();
    await query(
      url,
      `COPY order_lines (order_id, position, product_id, quantity, unit_price, discount)
      FROM ${pg.escapeLiteral(byIds)} (FORMAT csv, HEADER)`,
    );
    return (performance.now() - start) / 1000;
  });
  const { seconds, peakMb } = await withOrders(serverUrl, rows, (url) =>
    runCli(url, ['import', byKeys], `${rows} created`),
  );
  const ratio = seconds / copySeconds;
  log(
    `${rows.toLocaleString('en')} order lines: import ${seconds.toFixed(1)} s in ${peakMb.toFixed(0)} MB, ` +
      `COPY ${copySeconds.toFixed(1)} s, ratio ${ratio.toFixed(2)}`,
  );
  return { rows, importSeconds: seconds, peakMb, copySeconds, ratio };
}

async function measureRefusals(url, folder, log) {
  await writeFile(join(folder, 'tags.csv'), `name\n${'x'.repeat(100e6)}`);
  await writeFile(
    join(folder, 'tags.xlsx'),
    zipSync({ 'xl/workbook.xml': new Uint8Array(501e6) }, { level: 1 }),
  );
  const cell = (await runCli(url, ['import', join(folder, 'tags.csv')], 'at most 4 MB')).seconds;
  const workbook = (await runCli(url, ['import', join(folder, 'tags.xlsx')], 'limit is 500 MB'))
    .seconds;
  log(
    `Refused: a cell of 100 MB in ${cell.toFixed(1)} s, a workbook of 501 MB in ${workbook.toFixed(1)} s.`,
  );
  return { cell, workbook };
}

function* orderLines(rows, orderPrefix, productPrefix) {
  let lines = 'order,position,product,quantity,unitPrice,discount\n';
  for (let row = 0; row < rows; row++) {
    const order = orderPrefix + (Math.floor(row / LINES_PER_ORDER) + 1);
    const product = productPrefix + (((row * 7919) % PRODUCTS) + 1);
    const price = (1 + (row % 9973) / 100).toFixed(2);
    lines += `${order},${(row % LINES_PER_ORDER) + 1},${product},${(row % 20) + 1},${price},${row % 5 ? 0 : 0.15}\n`;
    if (lines.length < 65_536) continue;
    yield lines;
    lines = '';
  }
  yield lines;
}

/** Both contenders start from the same tables, with every index and constraint in place. */
function withOrders(serverUrl, rows, work) {
  return inDatabase(serverUrl, async (url) => {
    await query(
      url,
      `
      INSERT INTO currencies (code, name) VALUES ('EUR', 'Euro');
      INSERT INTO customers (code, name) VALUES ('C', 'Customer');
      INSERT INTO products (sku, name, price) SELECT 'P-' || n, 'Product', 1 FROM generate_series(1, ${PRODUCTS}) n;
      INSERT INTO orders (number, customer_id, currency_id)
        SELECT 'O-' || n, 1, 1 FROM generate_series(1, ${Math.ceil(rows / LINES_PER_ORDER)}) n`,
    );
    await query(url, 'VACUUM ANALYZE');
    await query(url, 'CHECKPOINT');
    const result = await work(url);
    const [{ count }] = (await query(url, 'SELECT count(*)::int FROM order_lines')).rows;
    if (count !== rows) throw new Error(`Expected ${rows} order lines, found ${count}.`);
    return result;
  });
}

async function inDatabase(serverUrl, work) {
  const name = `nplusnone_transfer_${process.pid}`;
  const url = Object.assign(new URL(serverUrl), { pathname: name }).href;
  await query(serverUrl, `CREATE DATABASE ${name}`);
  try {
    await runCli(url, ['migrate'], 'up to date');
    return await work(url);
  } finally {
    await query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`);
  }
}

/** Times the whole process, from its start to its exit. */
async function runCli(url, args, expected) {
  const start = performance.now();
  const env = { ...process.env, DATABASE_URL: url };
  const child = spawn(process.execPath, ['--import', REPORT_MEMORY, CLI, ...args], { env });
  const [stdout, stderr] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  const seconds = (performance.now() - start) / 1000;
  if (!(stdout + stderr).includes(expected))
    throw new Error(`Expected "${expected}":\n${stdout}${stderr}`);
  return { seconds, peakMb: (Number(/maxRSS (\d+)/.exec(stderr)[1]) * 1024) / 1e6 };
}

async function query(url, statement) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(statement).finally(() => client.end());
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [serverUrl, rows] = process.argv.slice(2);
  if (!serverUrl) throw new Error('Usage: node bench/transfer.js <PostgreSQL URL> [rows]');
  await measureTransfer(serverUrl, { rows: rows ? Number(rows) : undefined });
}
