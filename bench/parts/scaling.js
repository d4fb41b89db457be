import { applyLoad, cycle } from '../harness/applyLoad.js';
import { withServers } from '../harness/runningServer.js';
import { PRODUCT } from '../harness/servers.js';
import { median, ratioOf, rotated } from '../harness/statistics.js';
import { figure, spread, table, verdict } from '../report/markdown.js';
import { oneOrder } from '../workloads/oneOrder.js';
import { orderList } from '../workloads/orderList.js';

const MOST_SLOWDOWN = 1.3;
const PAGE = 10;
const WARM_UP_SECONDS = 1.5;
const ROUND_SECONDS = 0.4;

const KEYSET_PAGE = `query ($after: String) {
  orders(first: ${PAGE}, after: $after, orderBy: [{ placedAt: DESC }]) {
    nodes { number status placedAt }
    pageInfo { hasNextPage endCursor }
  }
}`;

const CURSOR = `query ($offset: Int) {
  orders(first: 1, offset: $offset, orderBy: [{ placedAt: DESC }]) { pageInfo { endCursor } }
}`;

const childPage = (orderBy) => `query ($code: String!) {
  customer(code: $code) {
    orders(first: 25, orderBy: ${orderBy}) { nodes { number placedAt } pageInfo { hasNextPage } }
  }
}`;

/** How much longer one request at a time takes on more data. */
export const scaling = {
  name: 'scaling',

  async measure(cluster, { rounds }) {
    const wanted = [
      [PRODUCT, await cluster.data(1)],
      [PRODUCT, await cluster.data(10)],
    ];
    return withServers(wanted, async ([small, large]) => {
      const onBoth = async (requestsOf) => [
        { server: small, requests: await requestsOf(small, 1) },
        { server: large, requests: await requestsOf(large, 10) },
      ];
      const byParent = (orderBy) =>
        ['C-2', 'C-1'].map((code) => ({
          server: large,
          requests: repeat(large, { query: childPage(orderBy), variables: { code } }),
        }));

      const pairs = {
        'First keyset page': await onBoth((server) => repeat(server, { query: KEYSET_PAGE })),
        'Ten-thousandth keyset page': await onBoth((server) => pageRequests(server, 10_000)),
        'One order by number': await onBoth((server, scale) => server.requests(oneOrder, scale)),
        'Nested order list': await onBoth((server, scale) => server.requests(orderList, scale)),
        '100 or 100,000 children, by id': byParent('[]'),
        '100 or 100,000 children, latest first': byParent('[{ placedAt: DESC }]'),
      };
      for (const side of Object.values(pairs).flat()) await medianMs(side, WARM_UP_SECONDS);

      const rows = [];
      for (const [name, sides] of Object.entries(pairs)) {
        const times = [[], []];
        for (let round = 0; round < rounds; round++) {
          for (const index of rotated([0, 1], round)) {
            times[index].push(await medianMs(sides[index], ROUND_SECONDS));
          }
        }
        rows.push({ name, smallMs: times[0], largeMs: times[1] });
      }
      return rows;
    });
  },

  render: (rows) =>
    table(
      ['Request', 'Less data, ms', 'More data, ms', 'Ratio', 'Target'],
      rows.map(({ name, smallMs, largeMs }) => {
        const ratio = ratioOf(largeMs, smallMs);
        const target = verdict(`at most ${MOST_SLOWDOWN}`, ratio.median <= MOST_SLOWDOWN);
        return [name, figure(median(smallMs)), figure(median(largeMs)), spread(ratio), target];
      }),
    ),
};

function repeat(server, operation) {
  return cycle([server.encode(operation)]);
}

async function pageRequests(server, page) {
  const variables = { offset: (page - 1) * PAGE - 1 };
  const { endCursor: after } = (await server.ask({ query: CURSOR, variables })).orders.pageInfo;
  const operation = { query: KEYSET_PAGE, variables: { after } };
  const { nodes } = (await server.ask(operation)).orders;
  if (!after || nodes.length !== PAGE) throw new Error(`Page ${page} is not a full page.`);
  return repeat(server, operation);
}

async function medianMs({ server, requests }, seconds) {
  return median((await applyLoad(server, requests, { connections: 1, seconds })).latencies);
}
