import { describe, expect, test } from '@jest/globals';
import { holdLock } from '../support/holdLock.js';
import { fresh, line, minimal, outcomes, refusal, times, useService } from './fixture.js';

const app = useService({ poolSize: 10 });
const { create, update, upsert, read, run } = app;
const hold = (statement) => holdLock(app.service.database.url, statement);

describe('concurrent writers', () => {
  test('with one version: one of 20 wins', async () => {
    const { id } = await create('Order');
    const edit = (n) => (n % 2 ? { note: `By ${n}` } : { lines: { create: [line()] } });
    const writes = times(20, (n) => update('Order', id, edit(n), 'id', { expectedVersion: 1 }));
    expect(await outcomes(writes)).toEqual({ ok: 1, CONFLICT: 19 });
    expect(await read('Order', id, 'version')).toEqual({ version: 2 });
  });

  test('of different fields both keep their edit', async () => {
    const { id, code } = await create('Course', {}, 'id code');
    const lock = await hold(`UPDATE courses SET capacity = 7 WHERE code = '${code}'`);
    const write = update('Course', id, { title: 'Sets' }, 'title capacity');
    await lock.untilWaitedFor();
    await lock.commit();
    expect(await write).toEqual({ title: 'Sets', capacity: 7 });
  });

  test('are judged by the state that they waited for', async () => {
    const { id, number } = await create('Order', { status: 'PLACED' }, 'id number');
    const lock = await hold(`UPDATE orders SET status = 'SHIPPED' WHERE number = '${number}'`);
    const write = refusal(update('Order', id, { lines: { create: [line()] } }));
    await lock.untilWaitedFor();
    await lock.commit();
    expect(await write).toEqual(['BAD_USER_INPUT', 'patch.lines shipped']);
  });

  test('of 50 answers get the positions 1 to 50', async () => {
    const post = await create('Post');
    const add = 'mutation ($post: PostRef!) { addAnswer(post: $post, body: "So.") { position } }';
    const answers = await Promise.all(times(50, (n) => run(add, { post }, { as: `new${n % 25}` })));
    expect(answers.map(({ position }) => position).sort((a, b) => a - b)).toEqual(
      times(50, (n) => n),
    );
  });

  test('of 40 enrollments for 5 seats leave 5', async () => {
    const course = await create('Course', { capacity: 5 });
    const enroll = 'mutation ($course: CourseRef!) { enroll(course: $course) { id } }';
    const writes = times(40, (n) => run(enroll, { course }, { as: `u${n}` }));
    expect(await outcomes(writes)).toEqual({ ok: 5, CONFLICT: 35 });
    expect(await read('Course', course.id, 'seatsLeft enrollments { totalCount }')).toEqual({
      seatsLeft: 0,
      enrollments: { totalCount: 5 },
    });
  });

  test('that each accept another answer leave one accepted', async () => {
    const input = { answers: times(8, () => ({ body: 'So.' })) };
    const { id, answers } = await create('Post', input, 'id answers { nodes { id } }');
    const accept = 'mutation ($id: ID!) { acceptAnswer(id: $id) { id } }';
    expect(await outcomes(answers.nodes.map((answer) => run(accept, answer)))).toEqual({ ok: 8 });
    expect(
      await read('Post', id, 'answers(where: { accepted: { eq: true } }) { totalCount }'),
    ).toEqual({ answers: { totalCount: 1 } });
  });

  test('from the parent, from the child and by filter all succeed', async () => {
    const input = { answers: times(2, () => ({ body: 'So.' })) };
    const { id, answers } = await create('Post', input, 'id answers { nodes { id } }');
    const [first, second] = answers.nodes.map((answer) => answer.id);
    const writes = times(8, (score) => [
      update('Post', id, {
        answers: { update: [second, first].map((id) => ({ id, patch: { score } })) },
      }),
      update('Answer', score % 2 ? first : second, { body: `Edit ${score}` }),
      run(
        `mutation { updatePosts(where: { id: { eq: "${id}" } }, patch: { score: ${score} }) { count } }`,
      ),
    ]);
    const { result, all } = await app.service.record(() => outcomes(writes.flat()));
    expect(result).toEqual({ ok: 24 });
    expect(all.filter(({ text }) => text === 'ROLLBACK')).toEqual([]);
  });
});

describe('concurrent upserts', () => {
  test('of one key leave one row', async () => {
    const product = minimal.Product();
    const results = await Promise.all(
      times(10, (n) => upsert('Product', [{ ...product, price: `${n}` }])),
    );
    const sum = (name) => results.reduce((total, result) => total + result[name], 0);
    expect([sum('created'), sum('updated')]).toEqual([1, 9]);
  });

  test('of the same rows in opposite order need no second attempt', async () => {
    const products = times(100, minimal.Product);
    await upsert('Product', products);
    const write = (n) =>
      upsert(
        'Product',
        (n % 2 ? products : products.toReversed()).map((each) => ({ ...each, name: `By ${n}` })),
      );
    const { result, all } = await app.service.record(() => outcomes(times(10, write)));
    expect(result).toEqual({ ok: 10 });
    expect(all.filter(({ text }) => text === 'ROLLBACK')).toEqual([]);
  });

  test('do not undo a change of the key that they waited for', async () => {
    const product = minimal.Product();
    const { id } = await create('Product', product);
    const lock = await hold(`UPDATE products SET sku = sku || '!' WHERE sku = '${product.sku}'`);
    const write = upsert('Product', [{ ...product, name: 'Other' }]);
    await lock.untilWaitedFor();
    await lock.commit();
    expect(await write).toMatchObject({ created: 1 });
    expect(await read('Product', id, 'sku name')).toEqual({
      sku: `${product.sku}!`,
      name: 'Thing',
    });
  });
});

test('a link to a row that is being deleted is not found', async () => {
  const [{ id }, tag] = [await create('Post'), await create('Tag', {}, 'name')];
  const lock = await hold(`DELETE FROM tags WHERE name = '${tag.name}'`);
  const write = refusal(update('Post', id, { tags: { add: [tag] } }));
  await lock.untilWaitedFor();
  await lock.commit();
  expect(await write).toEqual(['NOT_FOUND', 'patch.tags.add.0 exists']);
});

describe('operations that write the same rows in opposite order', () => {
  /** Runs the fields forward and backward, and tells the outcomes and how often one ran again. */
  async function race(count, fields) {
    const operation = (n) =>
      `mutation { ${(n % 2 ? fields(n) : fields(n).reverse()).map((field, index) => `f${index}: ${field}`)} }`;
    const { result, all } = await app.service.record(() =>
      outcomes(times(count, (n) => run(operation(n)))),
    );
    return { ...result, reruns: all.filter(({ text }) => text === 'ROLLBACK').length };
  }

  test('take turns, whether they name them by id, by key or by a child', async () => {
    const [order, other] = [await create('Order'), await create('Order')];
    const course = await create('Course', {}, 'id code');
    const { answers } = await create(
      'Post',
      { answers: [{ body: 'x' }] },
      'answers { nodes { id } }',
    );
    const fields = (n) => [
      `updateOrder(id: "${order.id}", patch: { note: "${n}" }) { id }`,
      `addCourseComment(course: { code: "${course.code}" }, body: "x") { id }`,
      `updateAnswer(id: "${answers.nodes[0].id}", patch: { score: ${n} }) { id }`,
      `updateOrder(id: "${other.id}", patch: { note: "${n}" }) { id }`,
    ];
    expect(await race(12, fields)).toEqual({ ok: 12, reruns: 0 });
  });

  test('run again after a deadlock, and write once', async () => {
    const [{ sku: a }, { sku: b }] = await Promise.all(
      times(2, () => create('Product', {}, 'sku')),
    );
    const tags = [fresh(), fresh()];
    const rename = (sku, n) =>
      `updateProducts(where: { sku: { eq: "${sku}" } }, patch: { name: "By ${n}" }) { count }`;
    // Each has its first product when it stops at this lock, and wants the other's afterwards.
    const lock = await hold('LOCK tags IN SHARE MODE');
    const raced = race(2, (n) => [
      rename(a, n),
      `createTag(input: { name: "${tags[n - 1]}" }) { id }`,
      rename(b, n),
    ]);
    await lock.untilWaitedFor(2);
    await lock.commit();
    const { reruns, ...result } = await raced;
    expect(result).toEqual({ ok: 2 });
    expect(reruns).toBeGreaterThan(0);
    expect(await app.sql('SELECT version FROM products WHERE sku = ANY ($1)', [[a, b]])).toEqual([
      { version: 3 },
      { version: 3 },
    ]);
  });
});

describe('an Idempotency-Key', () => {
  const CREATE = `mutation ($title: String!, $category: CategoryRef!, $answers: [AnswerInput!]) {
    createPost(input: { title: $title, body: "x", category: $category, answers: $answers }) { id slug } }`;
  const post = (key, title, as = 'u1', variables = { title, category: { slug: 'news' } }) =>
    run(CREATE, variables, { as, headers: { 'idempotency-key': key } });
  const stored = async (title) =>
    (await run(`{ posts(where: { title: { eq: "${title}" } }) { totalCount } }`)).totalCount;

  test('gives racing retries the one response', async () => {
    const key = fresh();
    const [first, ...others] = await Promise.all(times(10, () => post(key, key)));
    expect(others).toEqual(times(9, () => first));
    expect(await stored(key)).toBe(1);
  });

  test('does not mind the order of the variables', async () => {
    const [title, category] = [fresh(), { slug: 'news' }];
    expect(
      await post(title, title, 'admin', { title, category, answers: [{ body: 'x', score: 1 }] }),
    ).toEqual(
      await post(title, title, 'admin', { answers: [{ score: 1, body: 'x' }], category, title }),
    );
  });

  test('is a conflict with another body', async () => {
    const [key, other] = [fresh(), fresh()];
    await post(key, key);
    expect(await refusal(post(key, other))).toEqual(['CONFLICT']);
    expect(await stored(other)).toBe(0);
  });

  test('belongs to one caller', async () => {
    const key = fresh();
    expect(await post(key, key, 'u1')).not.toEqual(await post(key, key, 'u2'));
    expect(await stored(key)).toBe(2);
  });

  test('is not used up by a failure', async () => {
    const key = fresh();
    expect(await refusal(post(key, ' '))).toEqual(['BAD_USER_INPUT', 'input.title notBlank']);
    await post(key, key);
    expect(await stored(key)).toBe(1);
  });

  test('lasts a day, and is then swept out', async () => {
    const age = (interval) =>
      app.sql('UPDATE idempotency_records SET expires_at = expires_at - $1::interval', [interval]);
    const [key, other] = [fresh(), fresh()];
    const [first] = [await post(key, key), await post(other, other)];
    await age('23 hours 50 minutes');
    expect(await post(key, key)).toEqual(first);
    await age('10 minutes');
    const second = await post(key, key);
    expect(second).not.toEqual(first);
    expect(await post(key, key)).toEqual(second);
    expect(await app.sql('SELECT count(*)::int FROM idempotency_records')).toEqual([{ count: 1 }]);
  });
});
