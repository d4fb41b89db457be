import { describe, expect, test } from '@jest/globals';
import { roundRobin } from '../../src/domains/teams/roundRobin.js';
import { fresh, outcomes, refusal, times, useService } from './fixture.js';

const app = useService();

const teams = (count) => times(count, (n) => ({ code: `T${n}` }));
const publish = (input, selection = 'id') =>
  app.run(
    `mutation ($input: PublishSeasonInput!) { publishSeason(input: $input) { ${selection} } }`,
    {
      input: {
        ...{ league: { code: 'L' }, code: fresh(), name: 'Spring', teams: teams(4), legs: 1 },
        ...{ startsOn: '2027-03-20', timeZone: 'Europe/Berlin' },
        gameDays: [{ day: 'SUNDAY', times: ['15:00'] }],
        ...input,
      },
    },
  );
const kickOffs = async (input) =>
  (await publish(input, 'matches { nodes { round startsAt } }')).matches.nodes.map(
    ({ round, startsAt }) => `${round} ${startsAt.slice(5, 16)}`,
  );

describe('publishSeason', () => {
  test('creates the season with its entries, and gives an odd team out a bye', async () => {
    const selection = 'startsOn endsOn active entries { totalCount } matches { totalCount }';
    expect(await publish({ teams: teams(5), legs: 2 }, selection)).toEqual({
      ...{ startsOn: '2027-03-20', endsOn: '2027-05-23', active: false },
      ...{ entries: { totalCount: 5 }, matches: { totalCount: 20 } },
    });
  });

  test('gives each game day a round, whose matches take its times in turn', async () => {
    const gameDays = [
      { day: 'WEDNESDAY', times: ['19:00'] },
      { day: 'SATURDAY', times: ['17:00', '13:00'] },
    ];
    expect(await kickOffs({ gameDays, timeZone: 'UTC' })).toEqual([
      ...['1 03-20T13:00', '1 03-20T17:00', '2 03-24T19:00', '2 03-24T19:00'],
      ...['3 03-27T13:00', '3 03-27T17:00'],
    ]);
  });

  test.each([
    ['summer time begins', '2027-03-20', '15:00', ['1 03-21T14:00', '2 03-28T13:00']],
    ['summer time ends', '2027-10-24', '15:00', ['1 10-24T13:00', '2 10-31T14:00']],
    ['the change skips that time', '2027-03-20', '02:30', ['1 03-21T01:30', '2 03-28T01:30']],
    ['the change repeats that time', '2027-10-24', '02:30', ['1 10-24T00:30', '2 10-31T00:30']],
  ])('keeps to the local clock when %s', async (_when, startsOn, time, expected) => {
    const gameDays = [{ day: 'SUNDAY', times: [time] }];
    expect(await kickOffs({ teams: teams(2), legs: 2, startsOn, gameDays })).toEqual(expected);
  });

  test('leaves one active season, also when several are published at once', async () => {
    const league = await app.create('League');
    expect(await outcomes(times(5, () => publish({ league, activate: true })))).toEqual({ ok: 5 });
    const last = await publish({ league, activate: true, code: 'LAST' });
    expect(await refusal(publish({ league, activate: true, code: 'LAST' }))).toEqual([
      'CONFLICT',
      'input.code unique',
    ]);
    expect(
      await app.read(
        'League',
        league.id,
        'seasons(where: { active: { eq: true } }) { nodes { id } }',
      ),
    ).toEqual({ seasons: { nodes: [last] } });
  });

  test('reports every failed rule at once', async () => {
    const input = {
      ...{ code: ' ', name: 'x'.repeat(301), teams: [...teams(2), ...teams(1)], legs: 0 },
      ...{ startsOn: '9999-12-31', timeZone: 'PST' },
      gameDays: [
        { day: 'SUNDAY', times: ['25:00'] },
        { day: 'SUNDAY', times: [] },
      ],
    };
    expect(await refusal(publish(input))).toEqual([
      ...['BAD_USER_INPUT', 'input.code notBlank', 'input.name maxLength'],
      ...['input.teams.2 duplicate', 'input.legs min', 'input.startsOn max'],
      ...['input.gameDays.1.day duplicate', 'input.gameDays.0.times.0 time'],
      ...['input.gameDays.1.times min', 'input.timeZone timeZone'],
    ]);
  });

  test('names each reference that is wrong', async () => {
    const unknown = { code: 'none' };
    expect(await refusal(publish({ league: unknown, teams: [...teams(1), unknown] }))).toEqual([
      ...['NOT_FOUND', 'input.league exists', 'input.teams.1 exists'],
    ]);
    const again = await app.run('{ team(code: "T1") { id } }');
    expect(await refusal(publish({ teams: [...teams(2), again] }))).toEqual([
      ...['BAD_USER_INPUT', 'input.teams.2 duplicate'],
    ]);
  });
});

test('a round robin is complete and balanced for every count of teams and legs', () => {
  /** How far the most lopsided of the keys is from as many games at home as away. */
  const imbalance = (games, keyOf) => {
    const balance = new Map();
    for (const { home, away } of games) {
      balance.set(keyOf(home, away), (balance.get(keyOf(home, away)) ?? 0) + 1);
      balance.set(keyOf(away, home), (balance.get(keyOf(away, home)) ?? 0) - 1);
    }
    return Math.max(...balance.values());
  };
  for (const count of times(99, (n) => n + 1)) {
    for (const legs of times(count > 20 ? 1 : 10, (n) => n)) {
      const rounds = roundRobin(
        times(count, (n) => n),
        legs,
      );
      const games = rounds.flat();
      const meetings = new Map();
      for (const { home, away } of games) {
        const pair = Math.min(home, away) * 1000 + Math.max(home, away);
        meetings.set(pair, (meetings.get(pair) ?? 0) + 1);
      }
      const playing = rounds.map((round) => new Set(round.flatMap(Object.values)).size);
      expect({
        ...{ count, legs, pairs: meetings.size, meetings: [...new Set(meetings.values())] },
        games: [...new Set(rounds.map(({ length }) => length))],
        playing: [...new Set(playing)],
        perTeam: imbalance(games, (team) => team),
        perPair: imbalance(games, (team, other) => team * 1000 + other),
      }).toEqual({
        ...{ count, legs, pairs: (count * (count - 1)) / 2, meetings: [legs] },
        games: [Math.floor(count / 2)],
        playing: [count - (count % 2)],
        perTeam: ((count - 1) * legs) % 2,
        perPair: legs % 2,
      });
    }
  }
});
