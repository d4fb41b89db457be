-- Twenty terms, one each quarter.
INSERT INTO courses (code, title, description, starts_on, professor_id)
SELECT 'K-' || n, 'Course ' || n, pg_temp.prose(n, 20, 400),
  date '2021-01-01' + floor(pg_temp.draw(n, 21) * 20) * interval '3 months',
  CASE WHEN n % 20 <> 0 THEN pg_temp.popular(n, 22, pg_temp.scaled(1000)) END
FROM generate_series(1, pg_temp.scaled(5000)) n;

INSERT INTO course_translations (course_id, locale, title)
SELECT n, 'fr', 'Cours ' || n FROM generate_series(1, pg_temp.scaled(5000), 3) n;

INSERT INTO enrollments (course_id, student_id, status)
SELECT n, 1 + (n * 613 + seat * 7) % pg_temp.scaled(50000),
  (enum_range(NULL::enrollment_status))[pg_temp.popular(n * 10000 + seat, 23, 4)]
FROM generate_series(1, pg_temp.scaled(5000)) n,
  generate_series(1, pg_temp.children(n, pg_temp.scaled(5000), pg_temp.scaled(300000), true)) seat;

INSERT INTO course_comments (course_id, position, body, author_id)
SELECT n, position, pg_temp.prose(n * 1000 + position, 24, 200),
  pg_temp.popular(n * 1000 + position, 25, pg_temp.scaled(50000))
FROM generate_series(1, pg_temp.scaled(5000)) n,
  generate_series(1, pg_temp.children(n, pg_temp.scaled(5000), pg_temp.scaled(20000), true))
    position;
