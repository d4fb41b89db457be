import { Column, ManyToOne, PrimaryColumn, ViewEntity } from 'typeorm';
import { resource } from '../../engine/index.js';
import { Season } from './season.entity.js';
import { Team } from './team.entity.js';

const IN_VIEW = { nullable: false, createForeignKeyConstraints: false } as const;

/** A view, so that a table filters, sorts and pages like any other list. */
@ViewEntity('standings', {
  expression: `
    SELECT entry.id, entry.season_id, entry.team_id, record.*, score.points,
      (row_number() OVER (
        PARTITION BY entry.season_id
        ORDER BY score.points DESC, record.scored - record.conceded DESC, record.scored DESC,
          team.name, team.id
      ))::integer AS rank
    FROM season_entries entry
    JOIN teams team ON team.id = entry.team_id
    CROSS JOIN LATERAL (
      SELECT count(*)::integer AS played,
        (count(*) FILTER (WHERE own > other))::integer AS won,
        (count(*) FILTER (WHERE own = other))::integer AS drawn,
        (count(*) FILTER (WHERE own < other))::integer AS lost,
        coalesce(sum(own), 0)::integer AS scored,
        coalesce(sum(other), 0)::integer AS conceded
      FROM (
        SELECT home_score, away_score FROM matches
        WHERE season_id = entry.season_id AND home_team_id = entry.team_id
        UNION ALL
        SELECT away_score, home_score FROM matches
        WHERE season_id = entry.season_id AND away_team_id = entry.team_id
      ) result (own, other)
      WHERE own IS NOT NULL
    ) record
    CROSS JOIN LATERAL (
      SELECT 3 * record.won + record.drawn + entry.points_adjustment AS points
    ) score`,
})
export class Standing {
  @PrimaryColumn('bigint')
  id!: string;

  @ManyToOne(() => Season, (season) => season.standings, IN_VIEW)
  season!: Season;

  @ManyToOne(() => Team, IN_VIEW)
  team!: Team;

  @Column('integer')
  rank!: number;

  @Column('integer')
  played!: number;

  @Column('integer')
  won!: number;

  @Column('integer')
  drawn!: number;

  @Column('integer')
  lost!: number;

  @Column('integer')
  scored!: number;

  @Column('integer')
  conceded!: number;

  @Column('integer')
  points!: number;
}

export const standingResource = resource(Standing, {
  list: false,
  defaultOrder: 'rank',
  read: 'everyone',
  write: 'nobody',
});
