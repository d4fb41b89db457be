export interface Pairing<Team> {
  readonly home: Team;
  readonly away: Team;
}

/**
 * Rounds in which every pair meets once a leg, by the circle method: one team stays put while the
 * others rotate past it. Within a leg, a team's home and away games differ by at most one, and each
 * leg mirrors the one before.
 */
export function roundRobin<Team>(teams: readonly Team[], legs: number): Pairing<Team>[][] {
  // With an odd count nobody stays put, and the team whose turn it would be rests.
  const rotating = teams.length % 2 === 1 ? teams.length : teams.length - 1;
  const fixed = teams[rotating];
  const at = (place: number): Team => teams[(place + rotating) % rotating] as Team;

  return Array.from({ length: rotating * legs }, (_round, index) => {
    const round = index % rotating;
    const mirrored = Math.floor(index / rotating) % 2 === 1;
    const pair = (first: Team, second: Team, turn: number): Pairing<Team> =>
      (turn % 2 === 1) === mirrored ? { home: first, away: second } : { home: second, away: first };
    const pairings = fixed === undefined ? [] : [pair(at(round), fixed, round)];
    for (let step = 1; step < rotating / 2; step += 1) {
      pairings.push(pair(at(round + step), at(round - step), step));
    }
    return pairings;
  });
}
