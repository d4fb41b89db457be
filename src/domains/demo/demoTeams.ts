import { roundRobin } from '../teams/roundRobin.js';
import { dateAt, timeAt } from './calendar.js';
import type { Dice } from './dice.js';
import { PEOPLE } from './people.js';

const LEAGUES = [
  {
    code: 'coast',
    name: 'Coast League',
    teams: ['Saltmarsh Rovers', 'Gull Point', 'Dockside United', 'Lighthouse Athletic'],
  },
  {
    code: 'valley',
    name: 'Valley League',
    teams: [
      ...['Millbrook Town', 'Orchard Wanderers', 'Quarry Hill', 'Old Bridge'],
      ...['Fernley Foxes', 'Weir Lane'],
    ],
  },
];

/** Year, and its first day counted from today. The last season is half played. */
const SEASONS = [
  [2025, -399],
  [2026, -35],
] as const;

const GOALS = [0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 3, 3, 4];
const SQUAD_SIZE = 4;

type League = (typeof LEAGUES)[number];

/** Two amateur leagues, each with a finished season and one under way. */
export function demoTeams(dice: Dice): Record<string, object[]> {
  const players = dice.sample(PEOPLE, PEOPLE.length);
  return {
    leagues: LEAGUES.map(({ code, name }) => ({ code, name })),
    teams: LEAGUES.flatMap(({ code, teams }) =>
      teams.map((name) => ({
        ...teamRef(name),
        name,
        league: { code },
        members: players.splice(0, SQUAD_SIZE),
      })),
    ),
    seasons: LEAGUES.flatMap((league) =>
      SEASONS.map(([year, firstDay]) => season(dice, league, year, firstDay)),
    ),
  };
}

function season(dice: Dice, league: League, year: number, firstDay: number): object {
  const rounds = roundRobin(league.teams, 2);
  const daysApart = league.teams.length > 4 ? 7 : 14;
  const lastDay = firstDay + (rounds.length - 1) * daysApart;
  return {
    code: `${league.code}-${year}`,
    name: `${league.name} ${year}`,
    league: { code: league.code },
    startsOn: dateAt(firstDay),
    endsOn: dateAt(lastDay),
    active: lastDay >= 0,
    entries: league.teams.map((name) => ({
      team: teamRef(name),
      pointsAdjustment: name === 'Quarry Hill' && lastDay >= 0 ? -3 : 0,
    })),
    matches: rounds.flatMap((pairs, index) => {
      const day = firstDay + index * daysApart;
      return pairs.map(({ home, away }, slot) => ({
        round: index + 1,
        startsAt: timeAt(day, 11 + 2 * slot),
        homeTeam: teamRef(home),
        awayTeam: teamRef(away),
        ...(day < 0 && { homeScore: dice.pick(GOALS), awayScore: dice.pick(GOALS) }),
      }));
    }),
  };
}

function teamRef(name: string): { code: string } {
  return { code: name.toLowerCase().replaceAll(' ', '-') };
}
