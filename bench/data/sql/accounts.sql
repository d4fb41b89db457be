INSERT INTO users (username, name, email)
SELECT 'user' || n, 'User ' || n, 'user' || n || '@example.com'
FROM generate_series(1, pg_temp.scaled(50000)) n;
