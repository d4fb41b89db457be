import { Column, Entity, Index, ManyToOne, Unique } from 'typeorm';
import { resource, type Filter } from '../../engine/index.js';
import { IS_CALLER } from '../accounts/authorship.js';
import { User } from '../accounts/user.entity.js';
import { OWNER, REQUIRED, StoredRow, SWAPPABLE } from '../storedRow.js';
import { Course } from './course.entity.js';

const STATUSES = ['ACTIVE', 'WITHDRAWN', 'PASSED', 'FAILED'] as const;

@Entity('enrollments')
@Unique(['course', 'student'], SWAPPABLE)
@Index(['course', 'id'])
@Index(['course', 'status'])
@Index(['student', 'id'])
export class Enrollment extends StoredRow {
  @ManyToOne(() => Course, (course) => course.enrollments, OWNER)
  course!: Course;

  @ManyToOne(() => User, (user) => user.enrollments, REQUIRED)
  student!: User;

  @Column('enum', { enum: STATUSES, enumName: 'enrollment_status', default: 'ACTIVE' })
  status!: (typeof STATUSES)[number];
}

const TAUGHT: Filter = { course: { professor: IS_CALLER } };
/** Students join and leave, but neither give nor undo a grade. */
const TAUGHT_OR_OWN_UNGRADED: Filter = {
  or: [TAUGHT, { student: IS_CALLER, status: { in: ['ACTIVE', 'WITHDRAWN'] } }],
};

export const enrollmentResource = resource(Enrollment, {
  owner: 'course',
  contributed: true,
  key: ['course', 'student'],
  read: { or: [{ student: IS_CALLER }, TAUGHT] },
  write: { create: TAUGHT_OR_OWN_UNGRADED, update: TAUGHT_OR_OWN_UNGRADED, delete: TAUGHT },
  constraints: {
    enrollments_within_capacity: {
      code: 'CONFLICT',
      field: 'course',
      rule: 'capacity',
      message: 'The course is full.',
    },
  },
});
