INSERT INTO currencies (code, name)
VALUES ('EUR', 'Euro'), ('USD', 'US dollar'), ('GBP', 'Pound'), ('JPY', 'Yen'), ('CHF', 'Franc');

INSERT INTO customers (code, name, country, account_id)
SELECT 'C-' || n, 'Customer ' || n, (ARRAY['DE', 'US', 'GB', 'JP', 'CH'])[pg_temp.popular(n, 1, 5)],
  CASE WHEN n % 2 = 0 THEN n END
FROM generate_series(1, pg_temp.scaled(10000)) n;

INSERT INTO products (sku, name, price)
SELECT 'P-' || n, 'Product ' || n, pg_temp.popular(n, 2, 50000) * 0.01 + 1
FROM generate_series(1, pg_temp.scaled(10000)) n;

-- C-1 has every tenth order and C-2 has 100, for comparing a large parent with a small one.
INSERT INTO orders (number, status, placed_at, shipped_at, note, customer_id, currency_id)
SELECT 'O-' || n, status::order_status,
  CASE WHEN status <> 'DRAFT' THEN placed_at END,
  CASE WHEN status = 'SHIPPED' THEN placed_at + interval '2 days' END,
  CASE WHEN n % 7 = 0 THEN pg_temp.prose(n, 3, 200) END,
  CASE WHEN n % 10 = 0 THEN 1 WHEN n % pg_temp.scaled(1000) = 1 THEN 2
    ELSE 2 + pg_temp.popular(n, 4, pg_temp.scaled(10000) - 2) END,
  pg_temp.popular(n, 5, 5)
FROM generate_series(1, pg_temp.scaled(100000)) n,
  pg_temp.moment(n, pg_temp.scaled(100000)) placed_at,
  LATERAL (
    SELECT CASE WHEN luck < 0.03 THEN 'DRAFT' WHEN luck < 0.07 THEN 'CANCELLED'
      WHEN luck < 0.2 THEN 'PLACED' ELSE 'SHIPPED' END
    FROM pg_temp.draw(n, 6) luck
  ) drawn (status);

INSERT INTO addresses (order_id, street, city, postal_code, country)
SELECT n, n % 200 + 1 || ' Station Road', 'City ' || pg_temp.popular(n, 7, 500),
  (10000 + n % 89999)::text, 'DE'
FROM generate_series(1, pg_temp.scaled(100000)) n
WHERE pg_temp.draw(n, 8) < 0.9;

INSERT INTO order_lines (order_id, position, product_id, quantity, unit_price, discount)
SELECT n, position, product, pg_temp.popular(line, 9, 20),
  pg_temp.popular(product, 2, 50000) * 0.01 + 1,
  CASE WHEN pg_temp.draw(line, 10) < 0.2 THEN 0.15 ELSE 0 END
FROM generate_series(1, pg_temp.scaled(100000)) n,
  generate_series(1, 1 + pg_temp.children(n, pg_temp.scaled(100000), pg_temp.scaled(400000), false))
    position,
  LATERAL (SELECT n * 1000 + position) numbered (line),
  LATERAL (SELECT pg_temp.popular(line, 11, pg_temp.scaled(10000))) drawn (product);
