import { Column, Entity, OneToMany } from 'typeorm';
import { notBlank, resource } from '../../engine/index.js';
import { KEY, SHORT_TEXT, StoredRow } from '../storedRow.js';
import { Season } from './season.entity.js';
import { Team } from './team.entity.js';

@Entity('leagues')
export class League extends StoredRow {
  @Column(KEY)
  code!: string;

  @Column(SHORT_TEXT)
  name!: string;

  @OneToMany(() => Team, (team) => team.league)
  teams!: Team[];

  @OneToMany(() => Season, (season) => season.league)
  seasons!: Season[];
}

export const leagueResource = resource(League, {
  key: ['code'],
  read: 'everyone',
  write: 'admins',
  fields: { code: { rules: [notBlank] }, name: { rules: [notBlank] } },
});
