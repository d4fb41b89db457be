import { Column, Entity, Index, ManyToOne, Unique } from 'typeorm';
import { max, min, resource } from '../../engine/index.js';
import { OWNER, REQUIRED, StoredRow } from '../storedRow.js';
import { Season } from './season.entity.js';
import { Team } from './team.entity.js';

@Entity('season_entries')
@Unique(['season', 'team'])
@Index(['season', 'id'])
@Index(['team', 'id'])
export class SeasonEntry extends StoredRow {
  @ManyToOne(() => Season, (season) => season.entries, OWNER)
  season!: Season;

  @ManyToOne(() => Team, (team) => team.seasonEntries, REQUIRED)
  team!: Team;

  @Column('integer', { default: 0 })
  pointsAdjustment!: number;
}

export const seasonEntryResource = resource(SeasonEntry, {
  owner: 'season',
  key: ['season', 'team'],
  read: 'owner',
  write: 'owner',
  // The bounds keep a standing's points within an Int.
  fields: { pointsAdjustment: { rules: [min(-1_000_000), max(1_000_000)] } },
});
