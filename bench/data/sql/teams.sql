INSERT INTO leagues (code, name)
SELECT 'L-' || n, 'League ' || n FROM generate_series(1, pg_temp.scaled(100)) n;

-- Twenty teams in each league.
INSERT INTO teams (code, name, league_id)
SELECT 'T-' || n, 'Team ' || n, (n - 1) / 20 + 1 FROM generate_series(1, pg_temp.scaled(2000)) n;

INSERT INTO team_members (team_id, user_id)
SELECT n, 1 + (n * 331 + place * 13) % pg_temp.scaled(50000)
FROM generate_series(1, pg_temp.scaled(2000)) n,
  generate_series(1, 11 + pg_temp.children(n, pg_temp.scaled(2000), pg_temp.scaled(28000), false))
    place;

INSERT INTO seasons (code, name, league_id, starts_on, ends_on, active)
SELECT 'S-' || n || '-' || 2026 - age, 'Season ' || 2026 - age, n,
  make_date(2026 - age, 3, 1), make_date(2026 - age, 11, 30), age = 1
FROM generate_series(1, pg_temp.scaled(100)) n,
  generate_series(1, 1 + pg_temp.children(n, pg_temp.scaled(100), pg_temp.scaled(165), false)) age;

INSERT INTO season_entries (season_id, team_id)
SELECT id, (league_id - 1) * 20 + place FROM seasons, generate_series(1, 20) place ORDER BY 1, 2;

-- Each team hosts each other once a season. The last rounds of an active season are still to come.
INSERT INTO matches
  (season_id, position, round, starts_at, home_team_id, away_team_id, home_score, away_score)
SELECT id, position, round, starts_on + round * interval '14 days' + home * interval '1 hour',
  (league_id - 1) * 20 + home + 1, (league_id - 1) * 20 + (home + round) % 20 + 1,
  CASE WHEN played THEN pg_temp.popular(id * 1000 + position, 30, 6) - 1 END,
  CASE WHEN played THEN pg_temp.popular(id * 1000 + position, 31, 5) - 1 END
FROM seasons, generate_series(1, 19) round, generate_series(0, 19) home,
  LATERAL (SELECT (round - 1) * 20 + home + 1, NOT active OR round < 18) slot (position, played)
ORDER BY 1, 2;
