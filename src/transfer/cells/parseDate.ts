export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** A date and time as a wall clock shows it. */
export interface WrittenDate {
  /** `2024-04-03` */
  readonly date: string;
  /** `14:30:00.000`; absent when the cell names a day alone. */
  readonly time?: string;
  /** `Z` or `+02:00`; absent when the cell names no zone. */
  readonly offset?: string;
}

const MAX_LENGTH = 100;
/** Two-digit years run from 1950 to 2049. */
const PIVOT_YEAR = 50;
const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const DATE_AND_TIME =
  /^(.+?)(?:(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\.?)?(?: ?(z|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?)?))?$/;
const NUMERIC = /^(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{1,4})\.?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)$/;
const DAY_FIRST = /^(\d{1,4})(?:st|nd|rd|th|\.)?[ /-]?([a-z]{3,9})\.?,?[ /-]?(\d{1,4})$/;
const MONTH_FIRST = /^([a-z]{3,9})\.?[ /-](\d\d?)(?:st|nd|rd|th)?(?:, ?|[ /-])(\d{2,4})$/;

/** `order` matters only to a date in figures that does not start with a four-digit year. */
export function parseDate(text: string, order: DateOrder): WrittenDate | undefined {
  if (text.length > MAX_LENGTH) return undefined;
  const plain = text.toLowerCase().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const [, day = '', hour, minute = '', second = '00', fraction = '', half, ...zone] =
    DATE_AND_TIME.exec(plain) ?? [];
  const date = parseDay(day, order);
  if (date === undefined) return undefined;
  if (hour === undefined) return { date };

  if (Number(hour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59)
    return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' ? 12 : 0) : Number(hour);
  const time = `${pad(hours)}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}`;
  const [utc, sign, offsetHours = '', offsetMinutes = '00'] = zone as (string | undefined)[];
  if (Number(offsetHours) > 23 || Number(offsetMinutes) > 59) return undefined;
  return { date, time, offset: sign ? `${sign}${pad(offsetHours)}:${offsetMinutes}` : utc && 'Z' };
}

function parseDay(text: string, order: DateOrder): string | undefined {
  const numeric = NUMERIC.exec(text);
  if (numeric) {
    const [, a = '', , b = '', c = ''] = numeric;
    if (a.length === 4 || order === 'ymd') return calendarDay(a, b, c);
    return order === 'dmy' ? calendarDay(c, b, a) : calendarDay(c, a, b);
  }
  const [, a = '', b = '', c = ''] =
    COMPACT.exec(text) ?? DAY_FIRST.exec(text) ?? MONTH_FIRST.exec(text) ?? [];
  if (/^[a-z]/.test(a)) return calendarDay(c, a, b);
  return a.length === 4 ? calendarDay(a, b, c) : calendarDay(c, b, a);
}

function calendarDay(yearText: string, monthText: string, dayText: string): string | undefined {
  if (!/^(\d\d){1,2}$/.test(yearText) || dayText.length > 2) return undefined;
  const century = Number(yearText) < PIVOT_YEAR ? '20' : '19';
  const year = yearText.length === 2 ? century + yearText : yearText;
  const month = /^\d/.test(monthText)
    ? Number(monthText)
    : MONTHS.findIndex((name) => name.startsWith(monthText)) + 1;
  const date = `${year}-${pad(month)}-${pad(dayText)}`;
  // JavaScript reads 30 February as a day in March.
  return year !== '0000' && new Date(date).getUTCDate() === Number(dayText) ? date : undefined;
}

function pad(number: number | string): string {
  return String(number).padStart(2, '0');
}
