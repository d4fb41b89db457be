/**
 * Ann and Bob each buy, study and write; Pia teaches the course "art". Rows are numbered from 1 in
 * the order given here, and their times follow from that, so two copies of the world are alike.
 */
export const WORLD = `
  INSERT INTO users (username, name, email)
    VALUES ('ann', 'Ann', 'z@ann.test'), ('bob', 'Bob', 'y@bob.test'), ('pia', 'Pia', 'x@pia.test');
  INSERT INTO currencies (code, name) VALUES ('EUR', 'Euro'), ('USD', 'Dollar');
  INSERT INTO products (sku, name, price) VALUES ('pen', 'Pen', 2), ('ink', 'Ink', 30);
  INSERT INTO customers (code, name, country, account_id)
    VALUES ('ann-co', 'Ann Co', 'DE', 1), ('bob-co', 'Bob Co', 'DE', 2), ('walk-in', 'Walk-in', NULL, NULL);
  INSERT INTO orders (number, status, placed_at, shipped_at, note, customer_id, currency_id) VALUES
    ('ann-draft', 'DRAFT', NULL, NULL, NULL, 1, 1), ('bob-draft', 'DRAFT', NULL, NULL, NULL, 2, 2),
    ('ann-placed', 'PLACED', '2024-01-01Z', NULL, NULL, 1, 1),
    ('walk-in', 'PLACED', '2024-02-02Z', NULL, NULL, 3, 2),
    ('bob-shipped', 'SHIPPED', '2024-03-03Z', '2024-03-04Z', 'Fragile', 2, 2);
  INSERT INTO addresses (order_id, street, city, postal_code, country)
    VALUES (1, 'A Street', 'Aachen', NULL, 'DE'), (2, 'B Street', 'Bonn', '53111', 'DE');
  INSERT INTO order_lines (order_id, position, product_id, quantity, unit_price)
    VALUES (1, 1, 1, 1, 2), (2, 1, 2, 2, 30), (3, 1, 1, 3, 2), (4, 1, 2, 4, 30), (5, 1, 2, 5, 30);

  INSERT INTO courses (code, title, capacity, professor_id)
    VALUES ('art', 'Art', 9, 3), ('law', 'Law', 1, NULL), ('zoo', 'Zoo', NULL, NULL);
  INSERT INTO course_translations (course_id, locale, title) VALUES (1, 'de', 'Kunst');
  INSERT INTO enrollments (course_id, student_id, status)
    VALUES (1, 1, 'ACTIVE'), (1, 2, 'FAILED'), (2, 2, 'ACTIVE'), (2, 3, 'PASSED'), (2, 1, 'WITHDRAWN');
  INSERT INTO course_comments (course_id, position, body, author_id)
    VALUES (1, 1, 'Good', 1), (1, 2, 'Bad', 2);

  INSERT INTO leagues (code, name) VALUES ('cup', 'Cup');
  INSERT INTO teams (code, name, league_id) VALUES ('red', 'Red', 1), ('blue', 'Blue', 1);
  INSERT INTO team_members (team_id, user_id) VALUES (1, 1), (1, 2), (1, 3), (2, 1);
  INSERT INTO seasons (code, name, starts_on, ends_on, league_id)
    VALUES ('s1', 'First', '2024-01-01', '2024-12-31', 1);
  INSERT INTO season_entries (season_id, team_id) VALUES (1, 1), (1, 2);
  INSERT INTO matches (season_id, position, round, starts_at, home_team_id, away_team_id)
    VALUES (1, 1, 1, '2024-05-05Z', 1, 2);

  INSERT INTO categories (slug, name) VALUES ('news', 'News'), ('help', 'Help');
  INSERT INTO tags (name) VALUES ('open'), ('secret');
  INSERT INTO posts (slug, title, body, score, published_at, author_id, category_id) VALUES
    ('ann-post', 'A', 'a', 1, '2024-01-01Z', 1, 1), ('ann-draft', 'B', 'b', 2, NULL, 1, 1),
    ('bob-draft', 'C', 'c', 4, NULL, 2, 2), ('bob-post', 'D', 'd', 8, '2024-02-02Z', 2, 1),
    ('orphan-draft', 'E', 'e', 16, NULL, NULL, 2);
  INSERT INTO post_tags (post_id, tag_id) VALUES (1, 1), (2, 1), (3, 2), (5, 2);
  INSERT INTO answers (post_id, position, body, score, author_id, posted_at) VALUES
    (1, 1, 'By Bob', 1, 2, '2024-01-02Z'), (2, 1, 'On a draft', 2, 1, '2024-01-03Z'),
    (3, 1, 'By Ann, on the draft of Bob', 4, 1, '2024-01-04Z'), (4, 1, 'By Ann', 8, 1, '2024-01-05Z');

  DO $$ DECLARE name text; BEGIN
    FOR name IN SELECT table_name FROM information_schema.columns
      WHERE table_schema = 'public' AND column_name = 'updated_at'
    LOOP
      EXECUTE format('UPDATE %I SET created_at = to_timestamp(id), updated_at = to_timestamp(id)', name);
    END LOOP;
  END $$`;

export function id(type: string, number: number) {
  return Buffer.from(`${type}:${number}`).toString('base64url');
}

export function aliased(fields: string[]) {
  return fields.map((field, index) => `a${index}: ${field}`).join('\n');
}
