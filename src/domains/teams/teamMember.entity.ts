import { Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../accounts/user.entity.js';
import { Team } from './team.entity.js';

/** The join table of `Team.members`, spelled out for an index that pages from the other end too. */
@Entity('team_members')
@Index(['userId', 'teamId'])
export class TeamMember {
  @PrimaryColumn('bigint')
  @ForeignKey(() => Team, { onDelete: 'CASCADE' })
  teamId!: string;

  @PrimaryColumn('bigint')
  @ForeignKey(() => User)
  userId!: string;
}
