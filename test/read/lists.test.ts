import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createTestDatabase } from '../support/database.js';
import { startService } from '../support/service.js';
import { SHOP } from './shop.js';

const TITLES = ['Münster', '50% off', '50 off', 'a_b', 'axb', 'back\\slash', 'Straße'];
const POSTS = `
  INSERT INTO categories (slug, name) VALUES ('news', 'News');
  INSERT INTO posts (slug, title, body, score, published_at, author_id, category_id)
    SELECT 'p' || n, coalesce((ARRAY['${TITLES.join("', '")}'])[n], 'Post'), 'Text', n % 2,
      CASE WHEN n % 3 > 0 THEN timestamptz '2024-01-01Z' + n % 4 * interval '1 day' END,
      nullif(n % 3, 0), 1
    FROM generate_series(1, 14) n;
  INSERT INTO answers (post_id, position, body)
    SELECT id, n, slug || '.' || n FROM posts, generate_series(1, 10) n WHERE id <= 3 OR n <= id % 3;
  INSERT INTO tags (name) VALUES ('a'), ('b');
  INSERT INTO post_tags SELECT posts.id, tags.id FROM posts, tags WHERE posts.id IN (2, 3, 6)`;

let database, service;

beforeAll(async () => {
  database = await createTestDatabase();
  await database.query(`${SHOP}; ${POSTS}`);
  service = await startService({ database });
});
afterAll(async () => {
  await service.stop();
  await database.drop();
});

const slugsOf = ({ nodes }) => nodes.map(({ slug }) => slug);
const slugs = async (args: string, options?) =>
  slugsOf((await service.data(`{ posts(${args}) { nodes { slug } } }`, options)).posts);

/** Follows the cursors two rows at a time, and returns the rows in list order. */
async function walk(list: string, orderBy: string, field: string, backward = false) {
  const [page, cursorName, more] = backward
    ? ['last: 2, before', 'startCursor', 'hasPreviousPage']
    : ['first: 2, after', 'endCursor', 'hasNextPage'];
  const query = `query ($cursor: String) {
    list: ${list}(orderBy: ${orderBy}, ${page}: $cursor) {
      nodes { ${field} }
      pageInfo { cursor: ${cursorName} more: ${more} }
    }
  }`;
  const pages = [];
  for (let pageInfo = { more: true }; pageInfo.more && pages.length < 50;) {
    const { list } = await service.data(query, { variables: { cursor: pageInfo.cursor } });
    pages.push(list.nodes.map((node) => node[field]));
    pageInfo = list.pageInfo;
  }
  return (backward ? pages.reverse() : pages).flat();
}

describe('paging', () => {
  test('gives every parent its own page, pageInfo and totalCount', async () => {
    const { posts } = await service.data(`{
      posts(first: 4) {
        nodes { answers(first: 2) { totalCount pageInfo { hasNextPage } nodes { body } } }
      }
    }`);
    const page = (totalCount, hasNextPage, ...bodies) => ({
      answers: { totalCount, pageInfo: { hasNextPage }, nodes: bodies.map((body) => ({ body })) },
    });
    expect(posts.nodes).toEqual([
      page(10, true, 'p1.1', 'p1.2'),
      page(10, true, 'p2.1', 'p2.2'),
      page(10, true, 'p3.1', 'p3.2'),
      page(1, false, 'p4.1'),
    ]);
  });

  test.each([
    ['a nullable key', '[{ publishedAt: ASC }]', 'published_at, id'],
    ['nulls first', '[{ publishedAt: ASC_NULLS_FIRST }]', 'published_at NULLS FIRST, id'],
    ['nulls last', '[{ publishedAt: DESC_NULLS_LAST }]', 'published_at DESC NULLS LAST, id DESC'],
    ['heavy ties', '[{ score: DESC }]', 'score DESC, id DESC'],
    ['mixed directions', '[{ score: DESC }, { publishedAt: ASC }]', 'score DESC, published_at, id'],
    [
      'a related field',
      '[{ author: { name: DESC } }]',
      '(SELECT name FROM users WHERE id = author_id) DESC, id DESC',
    ],
    [
      'a count',
      '[{ answers: { count: ASC } }]',
      '(SELECT count(*) FROM answers WHERE post_id = posts.id), id',
    ],
  ])('by %s, which is not selected, meets every row once either way', async (_, orderBy, sql) => {
    const all = slugsOf({ nodes: await database.query(`SELECT slug FROM posts ORDER BY ${sql}`) });
    expect(await slugs(`orderBy: ${orderBy}`)).toEqual(all);
    expect(await walk('posts', orderBy, 'slug')).toEqual(all);
    expect(await walk('posts', orderBy, 'slug', true)).toEqual(all);
  });

  test('repeats no page where times differ below a millisecond', async () => {
    await database.query(`
      ALTER TABLE course_comments ALTER created_at TYPE timestamptz;
      INSERT INTO course_comments (course_id, position, body, created_at)
        SELECT 1, n, n, timestamptz '2024-01-01Z' + (9 - n) * interval '1 microsecond'
        FROM generate_series(1, 5) n`);
    expect(await walk('courseComments', '[{ createdAt: ASC }]', 'position')).toEqual([
      5, 4, 3, 2, 1,
    ]);
  });

  test("goes on from where it was when the cursor's row is deleted", async () => {
    await database.query(
      `INSERT INTO leagues (code, name) VALUES ('X', 'x'), ('Y', 'x'), ('Z', 'x')`,
    );
    const query = `query ($after: String) {
      leagues(where: { name: { eq: "x" } }, orderBy: [{ name: ASC }], first: 2, after: $after) {
        nodes { code }
        pageInfo { endCursor hasPreviousPage }
      }
    }`;
    const after = (await service.data(query)).leagues.pageInfo.endCursor;
    await database.query(`DELETE FROM leagues WHERE code = 'Y'`);
    const { leagues } = await service.data(query, { variables: { after } });
    expect(leagues).toMatchObject({ nodes: [{ code: 'Z' }], pageInfo: { hasPreviousPage: true } });
  });

  test('takes null arguments and unsupplied variables as absent', async () => {
    const all = await slugs('first: 25');
    expect(all).toHaveLength(14);
    const names = ['where', 'orderBy', 'first', 'after', 'last', 'before', 'offset'];
    expect(await slugs(names.map((name) => `${name}: null`).join())).toEqual(all);
    const { posts } = await service.data(`
      query ($n: Int, $text: String, $where: PostWhere, $direction: OrderDirection) {
        posts(
          last: $n, after: $text, orderBy: [{ score: $direction }]
          where: { title: { eq: $text }, not: $where }
        ) { nodes { slug } }
      }`);
    expect(slugsOf(posts)).toEqual(all);
  });

  test('counts an offset from the end with `last`, and goes backward with `before` alone', async () => {
    expect(await slugs('first: 2, offset: 3')).toEqual(['p4', 'p5']);
    expect(await slugs('last: 2, offset: 3')).toEqual(['p10', 'p11']);
    const { answers } = await service.data(
      '{ answers(last: 2) { nodes { id } pageInfo { endCursor } } }',
    );
    const earlier = await service.data(
      `{ answers(before: "${answers.pageInfo.endCursor}") { nodes { id } } }`,
    );
    expect(earlier.answers.nodes).toHaveLength(25);
    expect(earlier.answers.nodes.at(-1)).toEqual(answers.nodes[0]);
  });
});

describe('filters', () => {
  test.each([
    ['contains: "%"', ['p2']],
    ['contains: "_"', ['p4']],
    ['contains: "\\\\"', ['p6']],
    ['endsWith: "\\\\"', []],
    ['contains: "MÜN"', ['p1']],
    ['startsWith: "STRASS"', ['p7']],
    ['eq: "münster"', []],
    ['in: []', []],
  ])('title: { %s } finds %j', async (operator, expected) => {
    expect(await slugs(`where: { title: { ${operator} } }`)).toEqual(expected);
  });

  test('`or` across two lists gives each parent once, in full pages', async () => {
    const where =
      '{ or: [{ answers: { some: { position: { gt: 2 } } } }, { tags: { some: {} } }] }';
    expect(await slugs(`where: ${where}, first: 3`)).toEqual(['p1', 'p2', 'p3']);
    expect(await slugs(`where: ${where}`)).toEqual(['p1', 'p2', 'p3', 'p6']);
  });

  test('`ne`, `notIn` and `not` keep rows whose value is null', async () => {
    const codes = (where: string) => `customers(where: ${where}) { nodes { code } }`;
    const data = await service.data(`{
      ne: ${codes('{ country: { ne: "DE" } }')}
      notIn: ${codes('{ country: { notIn: ["DE"] } }')}
      not: ${codes('{ not: { country: { lt: "E" } } }')}
      withoutAccount: ${codes('{ not: { account: {} } }')}
    }`);
    expect(Object.values(data)).toEqual(
      Array(4).fill({ nodes: [{ code: 'LYON' }, { code: 'NEW' }] }),
    );
  });
});

describe('selections', () => {
  test('of one relation stay independent under aliases, fragments and @skip', async () => {
    const query = `query ($skip: Boolean!) {
      posts(first: 1) {
        nodes {
          early: answers(first: 1) { ...Bodies }
          late: answers(last: 1) { ...Bodies @skip(if: $skip) totalCount }
          ... on Post { early: answers(first: 1) { nodes { position } } }
        }
      }
    }
    fragment Bodies on AnswerConnection { nodes { body } }`;
    const early = { nodes: [{ body: 'p1.1', position: 1 }] };
    for (const skip of [true, false, true]) {
      const late = { totalCount: 10, ...(!skip && { nodes: [{ body: 'p1.10' }] }) };
      const { posts } = await service.data(query, { variables: { skip } });
      expect(posts.nodes).toEqual([{ early, late }]);
    }
  });

  test('may be very wide, with long and odd aliases, none of which reaches SQL', async () => {
    const aliases = [
      ...Array.from({ length: 250 }, (_, n) => `${'long'.repeat(20)}${n}`),
      ...['__proto__', 'constructor', 'then', 'toJSON', '_sort0x'],
    ];
    const fields = aliases.map((alias) => `${alias}: slug`).join(' ');
    const { result, statements } = await service.record(() =>
      service.data(`{ __proto__: posts(first: 1) { nodes { ${fields} author { name } } } }`),
    );
    const [[rootAlias, { nodes }]] = Object.entries(result);
    expect(rootAlias).toBe('__proto__');
    expect(Object.entries(nodes[0])).toEqual([
      ...aliases.map((alias) => [alias, 'p1']),
      ['author', { name: 'Ada' }],
    ]);
    expect(statements[0].text).not.toMatch(/long|proto|constructor|_sort0x/);
  });

  test('may use variables that are named like properties of every object', async () => {
    const query = `query ($constructor: Int, $toString: String) {
      posts(last: $constructor, where: { title: { eq: $toString } }) { nodes { slug } }
    }`;
    expect(slugsOf((await service.data(query)).posts)).toHaveLength(14);
    const variables = { constructor: 1, toString: 'Post' };
    expect(slugsOf((await service.data(query, { variables })).posts)).toEqual(['p14']);
  });
});
