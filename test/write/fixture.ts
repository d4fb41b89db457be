import { afterAll, beforeAll } from '@jest/globals';
import { startService } from '../support/service.js';

/** Rows that tests refer to and never change. */
const REFERENCE_ROWS = `
  INSERT INTO users (username, name) SELECT 'u' || n, 'User ' || n FROM generate_series(1, 1000) n;
  INSERT INTO currencies (code, name) VALUES ('EUR', 'Euro'), ('USD', 'Dollar');
  INSERT INTO customers (code, name, account_id) VALUES ('C1', 'One', 1), ('C2', 'Two', 2);
  INSERT INTO products (sku, name, price) VALUES ('P1', 'Pen', 2.5), ('P2', 'Pad', 4), ('P3', 'Ink', 10);
  INSERT INTO categories (slug, name) VALUES ('news', 'News'), ('help', 'Help');
  INSERT INTO tags (name) VALUES ('a'), ('b'), ('c'), ('d');
  INSERT INTO leagues (code, name) VALUES ('L', 'League');
  INSERT INTO teams (code, name, league_id) SELECT 'T' || n, 'Team ' || n, 1 FROM generate_series(1, 40) n`;

let counter = 0;

/** A key that no other test of the file has. */
export const fresh = (prefix = 'K') => `${prefix}-${++counter}`;

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index + 1));

export const line = (sku = 'P1', quantity = 1, rest = {}) => ({
  product: { sku },
  quantity,
  ...rest,
});

export const ADDRESS = { street: '1 Quay', city: 'Cork', country: 'IE' };

/** The least that a new row of each type needs. */
export const minimal = {
  Order: () => ({ number: fresh(), customer: { code: 'C1' }, currency: { code: 'EUR' } }),
  Course: () => ({ code: fresh(), title: 'Logic' }),
  Post: () => ({
    ...{ title: 'Why?', body: 'Tell me.', category: { slug: 'news' } },
    publishedAt: '2024-01-01T00:00:00Z',
  }),
  Season: () => ({
    ...{ code: fresh(), name: 'Spring', league: { code: 'L' } },
    ...{ startsOn: '2027-03-01', endsOn: '2027-06-01' },
  }),
  Product: () => ({ sku: fresh(), name: 'Thing', price: '1' }),
  Team: () => ({ code: fresh(), name: 'Side', league: { code: 'L' } }),
  League: () => ({ code: fresh(), name: 'Cup' }),
  Tag: () => ({ name: fresh() }),
};

export class Refusal extends Error {
  constructor(readonly response) {
    super(JSON.stringify(response.errors));
  }
}

/** The code of a write that must fail, then `path rule` for each of its issues. */
export async function refusal(write) {
  const [{ extensions }] = await write.then(
    (result) => Promise.reject(new Error(`It was not refused: ${JSON.stringify(result)}`)),
    (error) => error.response?.errors ?? Promise.reject(error),
  );
  const issues = extensions.issues ?? [];
  return [extensions.code, ...issues.map(({ path, rule }) => `${path.join('.')} ${rule}`.trim())];
}

/** How many of the writes ended in each way: `ok`, or an error's code. */
export async function outcomes(writes) {
  const counts = {};
  for (const { reason } of await Promise.allSettled(writes)) {
    const outcome = reason ? (reason.response?.errors[0].extensions.code ?? reason) : 'ok';
    counts[outcome] = (counts[outcome] ?? 0) + 1;
  }
  return counts;
}

/** One service for the calling test file, and short ways to write to it. */
export function useService(options = {}) {
  const app = {
    service: undefined,
    sql: (text, values) => app.service.database.query(text, values),

    /** The value of the operation's first field. It rejects with a `Refusal`. */
    async run(query, variables, request) {
      const response = await app.service.request(query, { variables, ...request });
      if (response.errors) throw new Refusal(response);
      return Object.values(response.data)[0];
    },

    create: (type, input = {}, selection = 'id', request) =>
      app.run(
        `mutation ($input: ${type}Input!) { create${type}(input: $input) { ${selection} } }`,
        { input: { ...minimal[type](), ...input } },
        request,
      ),

    update: (type, id, patch, selection = 'version', { expectedVersion, ...request } = {}) =>
      app.run(
        `mutation ($id: ID!, $patch: ${type}Patch!, $expectedVersion: Int) {
          update${type}(id: $id, patch: $patch, expectedVersion: $expectedVersion) { ${selection} } }`,
        { id, patch, expectedVersion },
        request,
      ),

    remove: (type, id, expectedVersion) =>
      app.run(
        `mutation ($id: ID!, $expectedVersion: Int) {
          delete${type}(id: $id, expectedVersion: $expectedVersion) { count } }`,
        { id, expectedVersion },
      ),

    upsert: (type, inputs) =>
      app.run(
        `mutation ($inputs: [${type}Input!]!) {
          upsert${type}s(inputs: $inputs) { created updated unchanged } }`,
        { inputs },
      ),

    read: (type, id, selection) =>
      app.run(`query ($id: ID!) { node(id: $id) { ... on ${type} { ${selection} } } }`, { id }),

    /** The data statements that `work` costs. */
    statements: async (work) => (await app.service.record(work)).statements.map(({ text }) => text),

    /** Runs `work`, and counts the rows of the table that it inserted or gave a new `xmin`. */
    async touched(table, work) {
      const stamps = async () =>
        (await app.sql(`SELECT xmin || ' ' || ctid AS stamp FROM ${table}`)).map(
          (row) => row.stamp,
        );
      const before = new Set(await stamps());
      await work();
      return (await stamps()).filter((stamp) => !before.has(stamp)).length;
    },
  };
  beforeAll(async () => {
    // On a busy machine, a large write must not fail for taking long.
    app.service = await startService({ limits: { statementTimeoutMs: 0 }, ...options });
    await app.sql(REFERENCE_ROWS);
  });
  afterAll(() => app.service.stop());
  return app;
}
