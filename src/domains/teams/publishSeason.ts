import {
  ServiceError,
  timeZone,
  type BareRow,
  type Input,
  type InputPath,
  type Issue,
  type Store,
} from '../../engine/index.js';
import { matchDays, type GameDay } from './gameDays.js';
import { League } from './league.entity.js';
import { roundRobin } from './roundRobin.js';
import { Season } from './season.entity.js';
import { Team } from './team.entity.js';

const MAX_TEAMS = 100;
const MAX_LEGS = 10;
const MAX_MATCHES = 20_000;
const MAX_TIMES = 50;
const TIME_OF_DAY = /^([01]\d|2[0-3]):[0-5]\d$/;

export interface PublishSeasonInput {
  readonly league: Input;
  readonly code: string;
  readonly name: string;
  readonly teams: readonly Input[];
  readonly startsOn: string;
  readonly timeZone: string;
  readonly gameDays: readonly GameDay[];
  readonly legs: number;
  readonly activate: boolean;
}

export async function publishSeason(store: Store, input: PublishSeasonInput): Promise<BareRow> {
  const { code, name, startsOn, activate } = input;
  refuse('BAD_USER_INPUT', check(input));
  const league = await lockLeague(store, input.league);
  const teams = await findTeams(store, input.teams);

  const rounds = roundRobin(teams, input.legs);
  const days = matchDays(startsOn, input.timeZone, input.gameDays, rounds.length);
  const matches = days.flatMap(({ kickOffs }, index) =>
    (rounds[index] ?? [])
      .map(({ home, away }, turn) => ({
        round: index + 1,
        startsAt: String(kickOffs[turn % kickOffs.length]),
        homeTeam: home,
        awayTeam: away,
      }))
      .sort((first, second) => first.startsAt.localeCompare(second.startsAt)),
  );

  if (activate) {
    await store.updateWhere(
      Season,
      { league: { id: { eq: league.id } }, active: { eq: true } },
      { active: false },
    );
  }
  const entries = teams.map((team) => ({ team }));
  const season = { code, name, league, startsOn, endsOn: days.at(-1)?.date, active: activate };
  return store.create(Season, { ...season, entries, matches }, ['input']);
}

/** The lock makes two seasons that both want to be active take turns. */
async function lockLeague(store: Store, ref: Input): Promise<{ id: string }> {
  const league = await store.find(League, ref, ['input', 'league']);
  if (!league)
    throw ServiceError.of('NOT_FOUND', [issue(['league'], 'exists', 'There is no such League.')]);
  const target = { id: store.globalId(League, league.id) };
  await store.update(League, target, {});
  return target;
}

async function findTeams(store: Store, refs: readonly Input[]): Promise<{ id: string }[]> {
  const teams = await Promise.all(
    refs.map((ref, index) => store.find(Team, ref, ['input', 'teams', index])),
  );
  const ids = teams.map((team) => (team ? store.globalId(Team, team.id) : ''));
  refuse(
    'NOT_FOUND',
    ids.flatMap((id, index) =>
      id ? [] : issue(['teams', index], 'exists', 'There is no such Team.'),
    ),
  );
  refuse(
    'BAD_USER_INPUT',
    repeats(ids).map((index) => issue(['teams', index], 'duplicate', 'This team is listed twice.')),
  );
  return ids.map((id) => ({ id }));
}

function check({
  teams: { length: teams },
  legs,
  gameDays,
  timeZone: zone,
}: PublishSeasonInput): Issue[] {
  const issues = [
    ...outside(teams, 2, MAX_TEAMS, ['teams'], 'teams'),
    ...outside(legs, 1, MAX_LEGS, ['legs'], 'legs'),
    ...outside(gameDays.length, 1, 7, ['gameDays'], 'game days'),
    ...repeats(gameDays.map(({ day }) => day)).map((index) =>
      issue(['gameDays', index, 'day'], 'duplicate', 'This day is listed twice.'),
    ),
    ...gameDays
      .slice(0, 7)
      .flatMap(({ times }, day) => [
        ...outside(times.length, 1, MAX_TIMES, ['gameDays', day, 'times'], 'times'),
        ...times.flatMap((time, index) =>
          TIME_OF_DAY.test(time)
            ? []
            : issue(['gameDays', day, 'times', index], 'time', 'Must be a time as HH:MM.'),
        ),
      ]),
  ];
  if (!timeZone.holds(zone)) issues.push(issue(['timeZone'], timeZone.name, timeZone.message));
  if (((teams * (teams - 1)) / 2) * legs > MAX_MATCHES) {
    issues.push(issue(['legs'], 'max', `A season has at most ${MAX_MATCHES} matches.`));
  }
  return issues;
}

function outside(
  count: number,
  least: number,
  most: number,
  path: InputPath,
  what: string,
): Issue[] {
  if (count >= least && count <= most) return [];
  return [issue(path, count < least ? 'min' : 'max', `Give ${least} to ${most} ${what}.`)];
}

/** The places of the values that came before. */
function repeats(values: readonly string[]): number[] {
  return values.flatMap((value, index) => (values.indexOf(value) < index ? index : []));
}

function issue(path: InputPath, rule: string, message: string): Issue {
  return { path: ['input', ...path], rule, message };
}

function refuse(code: 'BAD_USER_INPUT' | 'NOT_FOUND', issues: readonly Issue[]): void {
  if (issues.length > 0) throw ServiceError.of(code, issues);
}
