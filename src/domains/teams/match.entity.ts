import { Check, Column, Entity, ForeignKey, Index, ManyToOne, Unique } from 'typeorm';
import { max, min, resource, type Constraint, type FieldOptions } from '../../engine/index.js';
import { AT_COMMIT, OWNER, REQUIRED, StoredRow, SWAPPABLE, TIME } from '../storedRow.js';
import { Season } from './season.entity.js';
import { SeasonEntry } from './seasonEntry.entity.js';
import { Team } from './team.entity.js';

@Entity('matches')
@Unique(['season', 'position'], SWAPPABLE)
@Index(['position', 'id'])
@Index(['startsAt', 'id'])
@Index(['season', 'homeTeam'])
@Index(['season', 'awayTeam'])
@Index(['homeTeam', 'position', 'id'])
@Index(['awayTeam', 'position', 'id'])
@Index(['homeTeam', 'startsAt', 'id'])
@Index(['awayTeam', 'startsAt', 'id'])
@Check('matches_position_check', 'position >= 1')
@Check('matches_round_check', 'round >= 1')
@Check('matches_scores_check', 'home_score >= 0 AND away_score >= 0')
@Check('matches_both_scores', '(home_score IS NULL) = (away_score IS NULL)')
@Check('matches_teams_differ', 'home_team_id <> away_team_id')
@ForeignKey(() => SeasonEntry, ['season', 'homeTeam'], ['season', 'team'], {
  name: 'matches_home_team_entered',
  ...AT_COMMIT,
})
@ForeignKey(() => SeasonEntry, ['season', 'awayTeam'], ['season', 'team'], {
  name: 'matches_away_team_entered',
  ...AT_COMMIT,
})
export class Match extends StoredRow {
  @ManyToOne(() => Season, (season) => season.matches, OWNER)
  season!: Season;

  @Column('integer')
  position!: number;

  @Column('integer')
  round!: number;

  @Column(TIME)
  startsAt!: Date;

  @ManyToOne(() => Team, (team) => team.homeMatches, REQUIRED)
  homeTeam!: Team;

  @ManyToOne(() => Team, (team) => team.awayMatches, REQUIRED)
  awayTeam!: Team;

  @Column('integer', { nullable: true })
  homeScore!: number | null;

  @Column('integer', { nullable: true })
  awayScore!: number | null;
}

/** The upper bound keeps a standing's sums within an Int. */
const SCORE: FieldOptions = { rules: [min(0), max(100_000)] };

export const matchResource = resource(Match, {
  owner: 'season',
  position: 'position',
  key: ['season', 'position'],
  read: 'owner',
  write: 'owner',
  fields: { round: { rules: [min(1)] }, homeScore: SCORE, awayScore: SCORE },
  constraints: {
    matches_teams_differ: {
      field: 'awayTeam',
      rule: 'teamsDiffer',
      message: 'A team cannot play itself.',
      precheck: { against: 'homeTeam', holds: (away, home) => away !== home },
    },
    matches_both_scores: {
      field: 'awayScore',
      rule: 'bothScores',
      message: 'A match has both scores or neither.',
      precheck: {
        against: 'homeScore',
        holds: (away, home) => (away === null) === (home === null),
      },
    },
    matches_home_team_entered: entered('homeTeam'),
    matches_away_team_entered: entered('awayTeam'),
  },
});

function entered(field: string): Constraint {
  return { field, rule: 'teamEntered', message: "A match's teams must be entered in its season." };
}
