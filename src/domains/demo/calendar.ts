const HOUR_MS = 3_600_000;

/** A Saturday. The demo's story is told from this day, so that it never depends on the clock. */
const TODAY = Date.UTC(2026, 9, 10);

/** The time `hours` into the day that is `days` from the story's today. */
export function timeAt(days: number, hours: number): string {
  return new Date(TODAY + Math.round((days * 24 + hours) * HOUR_MS)).toISOString();
}

export function dateAt(days: number): string {
  return timeAt(days, 0).slice(0, 10);
}
