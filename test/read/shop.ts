/** A few rows of each domain, small enough to work out every answer by hand. */
export const SHOP = `
  INSERT INTO users (username, name, email) VALUES ('ada', 'Ada', 'ada@example.com'), ('bo', 'Bo', NULL);
  INSERT INTO currencies (code, name) VALUES ('EUR', 'Euro');
  INSERT INTO customers (code, name, country, account_id) VALUES
    ('MUEN', 'Bäckerei Münster', 'DE', 1), ('LYON', 'Café Lyon', 'FR', NULL), ('NEW', 'Newcomer', NULL, NULL);
  INSERT INTO products (sku, name, price) VALUES ('FLOUR', 'Flour', 2.5), ('YEAST', 'Yeast', 0.8);
  INSERT INTO orders (number, status, placed_at, customer_id, currency_id) VALUES
    ('1001', 'SHIPPED', '2024-01-10T09:00Z', 1, 1),
    ('1002', 'SHIPPED', '2024-01-31T23:30Z', 1, 1),
    ('1003', 'PLACED', '2024-06-30T22:30Z', 2, 1),
    ('1004', 'DRAFT', NULL, 1, 1);
  INSERT INTO order_lines (order_id, position, product_id, quantity, unit_price, discount) VALUES
    (1, 1, 1, 10, 2.5, 0), (1, 2, 2, 5, 0.8, 0), (2, 1, 1, 40, 2.5, 0.1), (3, 1, 2, 3, 0.8, 0);

  INSERT INTO courses (code, title, starts_on, capacity) VALUES
    ('BAKE', 'Baking', '2024-03-01', 10), ('MILL', 'Milling', NULL, NULL);
  INSERT INTO course_translations (course_id, locale, title) VALUES (1, 'fr', 'Boulangerie');
  INSERT INTO enrollments (course_id, student_id, status) VALUES
    (1, 1, 'ACTIVE'), (1, 2, 'ACTIVE'), (2, 1, 'WITHDRAWN');

  INSERT INTO leagues (code, name) VALUES ('CITY', 'City League');
  INSERT INTO teams (code, name, league_id) VALUES ('RYE', 'Rye Rovers', 1), ('OAT', 'Oat United', 1);
  INSERT INTO seasons (code, name, starts_on, ends_on, league_id)
    VALUES ('CITY-24', '2024', '2024-01-01', '2024-12-31', 1);
  INSERT INTO season_entries (season_id, team_id) VALUES (1, 1), (1, 2);
  INSERT INTO matches (season_id, position, round, starts_at, home_team_id, away_team_id, home_score, away_score)
    VALUES (1, 1, 1, '2024-04-06T13:00Z', 1, 2, 0, 2), (1, 2, 2, '2024-04-13T13:00Z', 2, 1, 1, 1)`;
