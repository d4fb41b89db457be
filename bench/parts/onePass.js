import { query } from '../data/query.js';
import { explaining, plansOf } from '../harness/plans.js';
import { withServers } from '../harness/runningServer.js';
import { PRODUCT } from '../harness/servers.js';
import { figure, table, verdict } from '../report/markdown.js';

/** The page's own rows are read again, and EXPLAIN rounds the rows of a loop. */
const ONE_PASS = 1.02;

const BY_COUNT = 'orderBy: [{ lines: { count: DESC } }]';
const BY_TOTAL = 'orderBy: [{ total: DESC }]';
const PAGE = 'nodes { number total lines { totalCount } } pageInfo { hasNextPage endCursor }';

/** The filters that return rows match too few to fill a page, and so must try every order. */
const CASES = [
  { name: 'Sort by line count', args: BY_COUNT },
  { name: 'Sort by line count, second page', args: BY_COUNT, second: true },
  { name: 'Sort by `total`', args: BY_TOTAL },
  { name: 'Sort by `total`, second page', args: BY_TOTAL, second: true },
  { name: 'Filter by line count', args: 'where: { lines: { count: { gte: 45 } } }' },
  { name: 'Filter by a range of `total`', args: 'where: { total: { gte: "5000", lt: "5001" } }' },
  { name: 'Count by `total`', args: 'where: { total: { gte: "1000" } }', fields: 'totalCount' },
  { name: 'Filter and sort by `total`', args: `where: { total: { gte: "1000" } }, ${BY_TOTAL}` },
];

/** How often the order lines are read when all orders are sorted or filtered by them. */
export const onePass = {
  name: 'onePass',

  async measure(cluster) {
    const url = await cluster.data(1);
    const [{ lines }] = await query(url, 'SELECT count(*)::integer AS lines FROM order_lines');
    const explained = explaining(url, { log_format: 'json', log_timing: 'off' });
    return withServers([[PRODUCT, explained]], async ([server]) => {
      const rows = [];
      for (const { name, args, fields = PAGE, second } of CASES) {
        const text = `query ($after: String) { orders(after: $after, ${args}) { ${fields} } }`;
        const ask = (after) => server.ask({ query: text, variables: { after } });
        const after = second ? (await ask(null)).orders.pageInfo.endCursor : null;
        const plans = await plansOf(cluster, () => ask(after));
        const read = sum(plans.map((plan) => linesRead(JSON.parse(plan.text).Plan)));
        if (read === 0) throw new Error(`${name}: no plan in the log reads order_lines.`);
        rows.push({ name, read, passes: read / lines, ms: sum(plans.map(({ ms }) => ms)) });
      }
      return rows;
    });
  },

  render: (rows) =>
    table(
      ['All orders', 'Lines read', 'Passes', 'ms', 'Target'],
      rows.map(({ name, read, passes, ms }) => [
        name,
        figure(read),
        passes.toFixed(2),
        figure(ms),
        verdict('one pass', passes <= ONE_PASS),
      ]),
    ),
};

function linesRead(node) {
  const perLoop = node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0);
  const own = node['Relation Name'] === 'order_lines' ? perLoop * node['Actual Loops'] : 0;
  return own + sum((node.Plans ?? []).map(linesRead));
}

function sum(values) {
  return values.reduce((total, value) => total + value, 0);
}
