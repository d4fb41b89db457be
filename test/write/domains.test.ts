import { describe, expect, test } from '@jest/globals';
import { line, minimal, refusal, times, useService } from './fixture.js';

const app = useService();
const { create, update, upsert, read, run } = app;
const TIME = expect.stringMatching(/^\d{4}-.*Z$/);

describe('an order', () => {
  const STATUSES = ['DRAFT', 'PLACED', 'SHIPPED', 'CANCELLED'];

  test.each([
    ['DRAFT', ['DRAFT', 'PLACED', 'CANCELLED']],
    ['PLACED', ['PLACED', 'SHIPPED', 'CANCELLED']],
    ['SHIPPED', ['SHIPPED']],
    ['CANCELLED', ['CANCELLED']],
  ])('that is %s can become %j and nothing else', async (from, allowed) => {
    for (const status of STATUSES) {
      const { id } = await create('Order', { status: from });
      const move = update('Order', id, { status }, 'status');
      if (allowed.includes(status)) expect(await move).toEqual({ status });
      else expect(await refusal(move)).toEqual(['BAD_USER_INPUT', 'patch.status statusTransition']);
    }
  });

  test('is stamped when it is placed and when it is shipped', async () => {
    const { id } = await create('Order');
    const placed = await update('Order', id, { status: 'PLACED' }, 'placedAt shippedAt');
    expect(placed).toEqual({ placedAt: TIME, shippedAt: null });
    const shipped = await update('Order', id, { status: 'SHIPPED' }, 'placedAt shippedAt');
    expect(shipped).toEqual({ placedAt: placed.placedAt, shippedAt: TIME });
  });

  test.each(['u1', 'admin'])('is stamped when %s sends its empty times back', async (as) => {
    const { id } = await create('Order');
    const form = { status: 'PLACED', placedAt: null, shippedAt: null };
    expect(await update('Order', id, form, 'placedAt shippedAt', { as })).toEqual({
      placedAt: TIME,
      shippedAt: null,
    });
  });

  test('gets missing times from create, and none from upsert', async () => {
    expect(await create('Order', { status: 'SHIPPED' }, 'placedAt shippedAt')).toEqual({
      placedAt: TIME,
      shippedAt: TIME,
    });
    const order = minimal.Order();
    await upsert('Order', [{ ...order, status: 'SHIPPED' }]);
    await upsert('Order', [{ ...order, status: 'PLACED', lines: [line()] }]);
    expect(await run(`{ order(number: "${order.number}") { status placedAt total } }`)).toEqual({
      status: 'PLACED',
      placedAt: null,
      total: '2.5',
    });
  });

  test("does not pass a line's terms to the product that an upsert puts in its place", async () => {
    const order = minimal.Order();
    const totalWith = async (...lines) => {
      await upsert('Order', [{ ...order, lines }]);
      return (await run(`{ order(number: "${order.number}") { total } }`)).total;
    };
    expect(await totalWith(line('P1', 1, { unitPrice: '2', discount: '0.5' }), line('P3'))).toBe(
      '11',
    );
    expect(await totalWith(line('P1', 3))).toBe('3');
    expect(await totalWith(line('P3'))).toBe('10');
    expect(await totalWith(line('P2', 1, { unitPrice: '10' }))).toBe('10');
  });

  test('keeps its lines once shipped, but takes them back unchanged', async () => {
    const { id } = await create('Order', { status: 'SHIPPED', lines: [line()] });
    for (const lines of [
      { create: [line()] },
      { set: [] },
      { set: [{ position: 1, quantity: 2 }] },
    ]) {
      expect(await refusal(update('Order', id, { lines }))).toEqual([
        'BAD_USER_INPUT',
        'patch.lines shipped',
      ]);
    }
    const form = { note: 'Left next door', lines: { set: [{ position: 1, quantity: 1 }] } };
    expect(await update('Order', id, form, 'version total')).toEqual({ version: 2, total: '2.5' });
  });

  test('starts with a number of its own, and lines at the list price', async () => {
    const input = { number: null, lines: [line('P3', 3, { discount: '0.15' })] };
    expect(
      await create('Order', input, 'number status lines { nodes { unitPrice amount } }'),
    ).toEqual({
      number: expect.stringMatching(/^\d{6}-[\dA-F]{12}$/),
      status: 'DRAFT',
      lines: { nodes: [{ unitPrice: '10', amount: '25.5' }] },
    });
  });
});

describe('a course', () => {
  const place = (field, course, as) =>
    run(
      `mutation ($course: CourseRef!) { ${field}(course: $course) { id status } }`,
      { course },
      { as },
    );
  const roster = (...numbers) => numbers.map((n) => ({ student: { username: `u${n}` } }));

  test('gives a freed seat to the next student, and the old row to one who returns', async () => {
    const course = await create('Course', { capacity: 1 });
    const { id } = await place('enroll', course, 'u1');
    expect(await place('enroll', course, 'u1')).toEqual({ id, status: 'ACTIVE' });
    expect(await refusal(place('enroll', course, 'u2'))).toEqual(['CONFLICT', 'course capacity']);
    expect(await refusal(place('withdraw', course, 'u2'))).toEqual(['NOT_FOUND', 'exists']);
    expect(await place('withdraw', course, 'u1')).toEqual({ id, status: 'WITHDRAWN' });
    await place('enroll', course, 'u2');
    expect(await refusal(place('enroll', course, 'u1'))).toEqual(['CONFLICT', 'course capacity']);
    await place('withdraw', course, 'u2');
    expect(await place('enroll', course, 'u1')).toEqual({ id, status: 'ACTIVE' });
  });

  test('keeps its roster within its capacity, whichever of them changes', async () => {
    const { id } = await create('Course', { capacity: 2, enrollments: roster(1, 2) });
    const edit = (patch) => update('Course', id, patch, 'seatsLeft');
    expect(await refusal(edit({ capacity: 1 }))).toEqual(['CONFLICT', 'patch.capacity capacity']);
    expect(await refusal(edit({ enrollments: { create: roster(3, 4) } }))).toEqual([
      'CONFLICT',
      'patch.enrollments.create capacity',
    ]);
    expect(await edit({ enrollments: { set: roster(3, 4) } })).toEqual({ seatsLeft: 0 });
    expect(await edit({ capacity: 1, enrollments: { set: roster(4) } })).toEqual({ seatsLeft: 0 });
  });

  test('has a new version for a translation, but not for a student or a comment', async () => {
    const course = await create('Course');
    await place('enroll', course, 'u1');
    await run(`mutation { addCourseComment(course: { id: "${course.id}" }, body: "Hi") { id } }`);
    const translations = { create: [{ locale: 'fr', title: 'Logique' }] };
    expect(await update('Course', course.id, { translations })).toEqual({ version: 2 });
  });
});

describe('a post', () => {
  const ANSWERS = 'answers { nodes { id position accepted } }';
  const withAnswers = (count) =>
    create('Post', { answers: times(count, () => ({ body: 'So.' })) }, `id ${ANSWERS}`);

  test('gets a slug from its title, which a namesake does not share', async () => {
    const [first, second] = await Promise.all(
      times(2, () => create('Post', { title: 'Über uns!' }, 'slug')),
    );
    expect(first.slug).toMatch(/^über-uns-[\da-f]{10}$/);
    expect(second.slug).not.toBe(first.slug);
  });

  test("keeps its version and its other answers' positions when one is deleted", async () => {
    const { id, answers } = await withAnswers(3);
    await app.remove('Answer', answers.nodes[1].id);
    expect(await read('Post', id, 'version answers { nodes { position } }')).toEqual({
      version: 1,
      answers: { nodes: [{ position: 1 }, { position: 3 }] },
    });
    expect(await refusal(update('Answer', answers.nodes[1].id, {}))).toEqual([
      'NOT_FOUND',
      'id exists',
    ]);
  });

  test('has one accepted answer', async () => {
    const { answers } = await withAnswers(2);
    const accept = async ({ id }) =>
      (
        await run(`mutation { acceptAnswer(id: "${id}") { post { ${ANSWERS} } } }`)
      ).post.answers.nodes.map(({ accepted }) => accepted);
    expect(await accept(answers.nodes[0])).toEqual([true, false]);
    expect(await accept(answers.nodes[1])).toEqual([false, true]);
    expect(await refusal(update('Answer', answers.nodes[0].id, { accepted: true }))).toEqual([
      'CONFLICT',
      'patch.accepted oneAcceptedAnswer',
    ]);
  });
});

describe('a season', () => {
  const team = (n) => ({ code: `T${n}` });
  const match = (home, away, rest) => ({
    ...{ round: 1, startsAt: '2027-03-01T12:00:00Z', homeTeam: team(home), awayTeam: team(away) },
    ...rest,
  });
  const entries = times(3, (n) => ({ team: team(n) }));
  const season = (matches) =>
    create('Season', { entries, matches }, 'id entries { nodes { id } } matches { nodes { id } }');

  test('reports its rules across fields together', async () => {
    const matches = [match(1, 1), match(1, 2, { homeScore: 1, awayScore: null })];
    expect(await refusal(create('Season', { endsOn: '2027-01-01', entries, matches }))).toEqual([
      'BAD_USER_INPUT',
      'input.matches.0.awayTeam teamsDiffer',
      'input.matches.1.awayScore bothScores',
      'input.endsOn dateOrder',
    ]);
  });

  test('reports repeated keys and a lone score along with other faults', async () => {
    const matches = [match(1, 2, { homeScore: 1 })];
    const input = { name: ' ', entries: [...entries, entries[0]], matches };
    expect(await refusal(create('Season', input))).toEqual([
      ...['BAD_USER_INPUT', 'input.name notBlank'],
      ...['input.matches.0.awayScore bothScores', 'input.entries.3 duplicate'],
    ]);
    const twin = { ...minimal.Season(), entries, matches };
    expect(await refusal(upsert('Season', [twin, { ...twin, name: ' ' }]))).toEqual([
      ...['BAD_USER_INPUT', 'inputs.1.name notBlank', 'inputs.1 duplicate'],
    ]);
  });

  test('names the match that breaks a rule which only the database can see', async () => {
    expect(await refusal(season([match(1, 2), match(9, 1), match(2, 3), match(9, 3)]))).toEqual([
      'BAD_USER_INPUT',
      'input.matches.1.homeTeam teamEntered',
      'input.matches.3.homeTeam teamEntered',
    ]);
    const awayTeam = await run('{ team(code: "T2") { id } }');
    expect(await refusal(season([match(1, 2), match(2, 2, { awayTeam })]))).toEqual([
      'BAD_USER_INPUT',
      'input.matches.1.awayTeam teamsDiffer',
    ]);
    const { id, matches } = await season([match(1, 2), match(2, 3)]);
    const hosts = matches.nodes.map((each) => ({ ...each, patch: { homeTeam: team(3) } }));
    expect(await refusal(update('Season', id, { matches: { update: hosts } }))).toEqual([
      'BAD_USER_INPUT',
      'patch.matches.update.1.patch.awayTeam teamsDiffer',
    ]);
    expect(await refusal(update('Season', id, { startsOn: '2030-01-01' }))).toEqual([
      'BAD_USER_INPUT',
      'patch.endsOn dateOrder',
    ]);
  });

  test('keeps the entry of a team that plays, unless its matches go too', async () => {
    const { id, entries } = await season([match(1, 2)]);
    const leave = (matches) =>
      update('Season', id, { entries: { delete: [entries.nodes[0].id] }, matches });
    expect(await refusal(leave({ create: [match(2, 3)] }))).toEqual(['CONFLICT', 'inUse']);
    expect(await leave({ set: [] })).toEqual({ version: 2 });
  });

  test('counts a result in its standings and its version', async () => {
    const { matches } = await season([match(1, 2)]);
    const record = (home, away) =>
      run(`mutation { recordResult(id: "${matches.nodes[0].id}", homeScore: ${home}, awayScore: ${away}) {
        season { version standings(first: 1) { nodes { team { code } points } } } } }`);
    await record(1, 1);
    expect((await record(0, 2)).season).toEqual({
      version: 3,
      standings: { nodes: [{ team: team(2), points: 3 }] },
    });
    expect(await refusal(record(-1, 0))).toEqual(['BAD_USER_INPUT', 'homeScore min']);
  });

  test('is the only active one of its league, once the operation ends', async () => {
    const league = await create('League');
    const old = await create('Season', { league, active: true });
    const next = await create('Season', { league });
    expect(await refusal(update('Season', next.id, { active: true }))).toEqual([
      'CONFLICT',
      'patch.active oneActiveSeason',
    ]);
    expect(
      await run(`mutation {
        a: updateSeason(id: "${next.id}", patch: { active: true }) { active }
        b: updateSeason(id: "${old.id}", patch: { active: false }) { active } }`),
    ).toEqual({ active: true });
  });
});
