import { Check, Column, Entity, Index, ManyToOne, Unique } from 'typeorm';
import { notBlank, resource } from '../../engine/index.js';
import { AUTHOR, BY_CALLER } from '../accounts/authorship.js';
import { User } from '../accounts/user.entity.js';
import { LONG_TEXT, OWNER, StoredRow, SWAPPABLE } from '../storedRow.js';
import { Course } from './course.entity.js';

@Entity('course_comments')
@Unique(['course', 'position'], SWAPPABLE)
@Index(['position', 'id'])
@Index(['author', 'position', 'id'])
@Check('course_comments_position_check', 'position >= 1')
export class CourseComment extends StoredRow {
  @ManyToOne(() => Course, (course) => course.comments, OWNER)
  course!: Course;

  @Column('integer')
  position!: number;

  @Column(LONG_TEXT)
  body!: string;

  @ManyToOne(() => User, (user) => user.courseComments)
  author!: User | null;
}

export const courseCommentResource = resource(CourseComment, {
  owner: 'course',
  contributed: true,
  position: 'position',
  key: ['course', 'position'],
  read: 'owner',
  write: BY_CALLER,
  fields: { position: { protected: true }, body: { rules: [notBlank] }, author: AUTHOR },
});
