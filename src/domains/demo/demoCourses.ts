import { dateAt } from './calendar.js';
import type { Dice } from './dice.js';
import { PEOPLE } from './people.js';

const PROFESSOR_COUNT = 4;

/** Code, and the title in English, French and German. */
const COURSES = [
  ['DB-101', 'Relational Databases', 'Bases de données relationnelles', 'Relationale Datenbanken'],
  ['DB-220', 'Query Optimisation', 'Optimisation des requêtes', null],
  ['CS-110', 'Algorithms', 'Algorithmique', 'Algorithmen'],
  ['CS-240', 'Distributed Systems', 'Systèmes répartis', 'Verteilte Systeme'],
  ['CS-260', 'Compilers', null, 'Übersetzerbau'],
  ['SE-130', 'Software Testing', 'Test logiciel', null],
  ['SE-210', 'API Design', null, null],
  ['MA-105', 'Linear Algebra', 'Algèbre linéaire', 'Lineare Algebra'],
  ['MA-150', 'Probability', 'Probabilités', 'Wahrscheinlichkeitsrechnung'],
  ['DE-120', 'Typography', 'Typographie', 'Typografie'],
] as const;

const COMMENTS = [
  'Will the slides be online before each lecture?',
  'The second exercise sheet took me a whole weekend, and it was worth it.',
  'Is anyone up for a study group on Thursdays?',
  'The library has three copies of the textbook left.',
  'Could we have one more worked example next week?',
  'May the project be done in pairs?',
  'The recording of the last session has no sound after minute forty.',
];

/** Courses that are over, under way and still to come; some are full. */
export function demoCourses(dice: Dice): Record<string, object[]> {
  return { courses: COURSES.map((course, index) => courseOf(dice, course, index)) };
}

function courseOf(dice: Dice, course: (typeof COURSES)[number], index: number): object {
  const [code, title, fr, de] = course;
  const over = index % 4 === 2;
  const students = dice.sample(PEOPLE.slice(PROFESSOR_COUNT), dice.between(5, 26));
  const enrollments = students.map((student) => {
    const outcome = dice.chance(85) ? 'PASSED' : 'FAILED';
    return { student, status: dice.chance(10) ? 'WITHDRAWN' : over ? outcome : 'ACTIVE' };
  });
  const active = enrollments.filter(({ status }) => status === 'ACTIVE').length;
  const full = !over && index % 3 === 0;
  const titles = { fr, de, 'fr-CA': code === 'SE-130' ? 'Essais de logiciels' : null };
  return {
    code,
    title,
    description: `${title} in ${dice.between(8, 14)} weekly sessions, with exercises and a project.`,
    startsOn: dateAt(2 + 7 * (over ? -26 : dice.between(-4, 3))),
    capacity: full ? active : index === 7 ? null : 30,
    professor: PEOPLE[index % PROFESSOR_COUNT],
    translations: Object.entries(titles).flatMap(([locale, text]) =>
      text ? { locale, title: text } : [],
    ),
    enrollments,
    comments: dice
      .sample(COMMENTS, Math.floor(students.length / 5))
      .map((body) => ({ body, author: dice.pick(students) })),
  };
}
