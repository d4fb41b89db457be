INSERT INTO categories (slug, name)
SELECT 'category-' || n, 'Category ' || n FROM generate_series(1, 20) n;

INSERT INTO tags (name) SELECT 'tag-' || n FROM generate_series(1, pg_temp.scaled(1000)) n;

INSERT INTO posts (slug, title, body, score, published_at, author_id, category_id)
SELECT 'post-' || n, pg_temp.prose(n, 40, 80), pg_temp.prose(n, 41, 800),
  pg_temp.popular(n, 42, 200) - 3,
  CASE WHEN pg_temp.draw(n, 43) < 0.95 THEN pg_temp.moment(n, pg_temp.scaled(100000)) END,
  CASE WHEN n % 50 <> 0 THEN pg_temp.popular(n, 44, pg_temp.scaled(50000)) END,
  pg_temp.popular(n, 45, 20)
FROM generate_series(1, pg_temp.scaled(100000)) n;

INSERT INTO post_tags (post_id, tag_id)
SELECT DISTINCT n, pg_temp.popular(n * 10 + place, 46, pg_temp.scaled(1000))
FROM generate_series(1, pg_temp.scaled(100000)) n,
  generate_series(1, pg_temp.popular(n, 47, 5)) place
ORDER BY 1, 2;

INSERT INTO answers (post_id, position, body, score, accepted, posted_at, author_id)
SELECT n, position, pg_temp.prose(answer, 48, 400), pg_temp.popular(answer, 49, 100) - 2,
  position = 2, pg_temp.moment(n, pg_temp.scaled(100000)) + position * interval '1 hour',
  pg_temp.popular(answer, 50, pg_temp.scaled(50000))
FROM generate_series(1, pg_temp.scaled(100000)) n,
  generate_series(1, pg_temp.children(n, pg_temp.scaled(100000), pg_temp.scaled(300000), true))
    position,
  LATERAL (SELECT n * 1000 + position) numbered (answer);
