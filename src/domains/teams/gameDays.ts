import { Temporal } from 'temporal-polyfill';

const WEEKDAYS = [
  'MONDAY',
  'TUESDAY',
  'WEDNESDAY',
  'THURSDAY',
  'FRIDAY',
  'SATURDAY',
  'SUNDAY',
] as const;

export interface GameDay {
  readonly day: (typeof WEEKDAYS)[number];
  readonly times: readonly string[];
}

export interface MatchDay {
  readonly date: string;
  /** In UTC, earliest first. */
  readonly kickOffs: readonly string[];
}

/**
 * The first `count` game days from `startsOn` on. Each time is read on the zone's clock of that
 * very day, so it survives a change to or from summer time; a time that the change skips moves on.
 */
export function matchDays(
  startsOn: string,
  timeZone: string,
  gameDays: readonly GameDay[],
  count: number,
): MatchDay[] {
  const days: MatchDay[] = [];
  for (
    let date = Temporal.PlainDate.from(startsOn);
    days.length < count;
    date = date.add({ days: 1 })
  ) {
    const gameDay = gameDays.find(({ day }) => day === WEEKDAYS[date.dayOfWeek - 1]);
    if (!gameDay) continue;
    const kickOffs = gameDay.times
      .toSorted()
      .map((plainTime) => date.toZonedDateTime({ timeZone, plainTime }).toInstant().toString());
    days.push({ date: date.toString(), kickOffs });
  }
  return days;
}

/** `Intl` also takes abbreviations such as PST, which name no zone. */
export function knowsZone(timeZone: string): boolean {
  try {
    Temporal.Now.zonedDateTimeISO(timeZone);
    return true;
  } catch {
    return false;
  }
}
