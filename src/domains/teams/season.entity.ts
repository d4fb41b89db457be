import { Check, Column, Entity, Exclusion, Index, ManyToOne, OneToMany } from 'typeorm';
import { notBlank, resource } from '../../engine/index.js';
import { AT_COMMIT, KEY, REQUIRED, SHORT_TEXT, StoredRow } from '../storedRow.js';
import { League } from './league.entity.js';
import { Match } from './match.entity.js';
import { SeasonEntry } from './seasonEntry.entity.js';
import { Standing } from './standing.entity.js';

@Entity('seasons')
@Index(['league', 'id'])
@Check('seasons_dates_in_order', 'starts_on <= ends_on')
@Exclusion('seasons_one_active', '(league_id WITH =) WHERE (active)', AT_COMMIT)
export class Season extends StoredRow {
  @Column(KEY)
  code!: string;

  @Column(SHORT_TEXT)
  name!: string;

  @Column('date')
  startsOn!: string;

  @Column('date')
  endsOn!: string;

  @Column('boolean', { default: false })
  active!: boolean;

  @ManyToOne(() => League, (league) => league.seasons, REQUIRED)
  league!: League;

  @OneToMany(() => SeasonEntry, (entry) => entry.season)
  entries!: SeasonEntry[];

  @OneToMany(() => Match, (match) => match.season)
  matches!: Match[];

  @OneToMany(() => Standing, (standing) => standing.season)
  standings!: Standing[];
}

export const seasonResource = resource(Season, {
  key: ['code'],
  read: 'everyone',
  write: 'admins',
  fields: { code: { rules: [notBlank] }, name: { rules: [notBlank] } },
  constraints: {
    seasons_dates_in_order: {
      field: 'endsOn',
      rule: 'dateOrder',
      message: 'A season cannot end before it starts.',
      precheck: { against: 'startsOn', holds: (end, start) => String(start) <= String(end) },
    },
    seasons_one_active: {
      code: 'CONFLICT',
      field: 'active',
      rule: 'oneActiveSeason',
      message: 'The league already has an active season.',
    },
  },
  subscription: true,
});
