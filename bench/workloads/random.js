const FIRST_MOMENT = Date.UTC(2021, 6);
const LAST_MOMENT = Date.UTC(2026, 0);

/** A seeded source of variables, so that every server is asked the same questions. */
export function createRandom(seed = 1) {
  let state = seed;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  return {
    /** From 1 to `count`, evenly. */
    upTo: (count) => 1 + Math.floor(next() * count),
    /** From 1 to `count`, skewed as the data is. */
    popular: (count) => 1 + Math.floor(next() ** 3 * count),
    /** Within the years that the data covers. */
    moment: () => new Date(FIRST_MOMENT + next() * (LAST_MOMENT - FIRST_MOMENT)).toISOString(),
  };
}
