import {
  ServiceError,
  type BareRow,
  type ErrorCode,
  type Input,
  type Issue,
  type Store,
} from '../../engine/index.js';
import { matchDays, type MatchDay } from './gameDays.js';
import { League } from './league.entity.js';
import {
  issue,
  repeatedTeams,
  scheduleIssues,
  type PublishSeasonInput,
} from './publishSeasonInput.js';
import { roundRobin, type Pairing } from './roundRobin.js';
import { Season } from './season.entity.js';
import { Team } from './team.entity.js';

export async function publishSeason(store: Store, input: PublishSeasonInput): Promise<BareRow> {
  const { code, name, startsOn, activate } = input;
  refuse('BAD_USER_INPUT', [
    ...store.check(Season, { code, name }, ['input']),
    ...scheduleIssues(input),
  ]);
  const { league, teams } = await findParticipants(store, input);
  // One team may have been named once by its id and once by its code.
  refuse('BAD_USER_INPUT', repeatedTeams(teams));
  // The league's lock makes two seasons that both want to be active take turns.
  await store.update(League, league, {});
  if (activate) {
    const active = { league: { id: { eq: league.id } }, active: { eq: true } };
    await store.updateWhere(Season, active, { active: false });
  }

  const rounds = roundRobin(teams, input.legs);
  const days = matchDays(startsOn, input.timeZone, input.gameDays, rounds.length);
  const season = { code, name, league, startsOn, endsOn: days.at(-1)?.date, active: activate };
  const entries = teams.map((team) => ({ team }));
  const matches = days.flatMap((day, index) => matchesOn(day, index + 1, rounds[index] ?? []));
  return store.create(Season, { ...season, entries, matches }, ['input']);
}

/** A round's matches take the day's times in turn, and are listed by their kick-off. */
function matchesOn(
  { kickOffs }: MatchDay,
  round: number,
  pairings: readonly Pairing<Input>[],
): Input[] {
  return pairings
    .map(({ home, away }, turn) => ({
      round,
      startsAt: String(kickOffs[turn % kickOffs.length]),
      homeTeam: home,
      awayTeam: away,
    }))
    .sort((first, second) => first.startsAt.localeCompare(second.startsAt));
}

/** The league and the teams, as references by id. */
async function findParticipants(
  store: Store,
  input: PublishSeasonInput,
): Promise<{ league: Input; teams: Input[] }> {
  const [league, ...teams] = await Promise.all([
    store.find(League, input.league, ['input', 'league']),
    ...input.teams.map((ref, index) => store.find(Team, ref, ['input', 'teams', index])),
  ]);
  refuse('NOT_FOUND', [
    ...(league ? [] : [issue(['league'], 'exists', 'There is no such League.')]),
    ...teams.flatMap((team, index) =>
      team ? [] : issue(['teams', index], 'exists', 'There is no such Team.'),
    ),
  ]);
  return {
    league: { id: store.globalId(League, (league as League).id) },
    teams: teams.map((team) => ({ id: store.globalId(Team, (team as Team).id) })),
  };
}

function refuse(code: ErrorCode, issues: readonly Issue[]): void {
  if (issues.length > 0) throw ServiceError.of(code, issues);
}
