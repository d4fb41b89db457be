import { z } from 'zod';

/** A check on one value that is given and not null. */
export interface ValueRule {
  /** Reported as the issue's `rule`. */
  readonly name: string;
  readonly message: string;
  readonly holds: (value: unknown) => boolean;
  /** The most characters that pass, where the rule bounds them. */
  readonly maxLength?: number;
}

export const notBlank: ValueRule = {
  name: 'notBlank',
  message: 'Must not be blank.',
  holds: (value) => String(value).trim() !== '',
};

const EMAIL = z.email({ pattern: z.regexes.unicodeEmail });

export const email: ValueRule = {
  name: 'email',
  message: 'Must be an email address.',
  holds: (value) => EMAIL.safeParse(value).success,
};

export function maxLength(limit: number): ValueRule {
  return {
    name: 'maxLength',
    message: `Must have at most ${limit} characters.`,
    // PostgreSQL counts code points, and only a long string needs counting.
    holds: (value) => String(value).length <= limit || Array.from(String(value)).length <= limit,
    maxLength: limit,
  };
}

export function min(limit: number): ValueRule {
  return {
    name: 'min',
    message: `Must be at least ${limit}.`,
    holds: (value) => Number(value) >= limit,
  };
}

export function max(limit: number): ValueRule {
  return {
    name: 'max',
    message: `Must be at most ${limit}.`,
    holds: (value) => Number(value) <= limit,
  };
}

export function matches(name: string, pattern: RegExp, message: string): ValueRule {
  return { name, message, holds: (value) => pattern.test(String(value)) };
}

/** What a `numeric(precision, scale)` column stores without rounding or overflow. */
export function fitsNumeric(precision: number, scale: number): ValueRule[] {
  const digits = precision - scale;
  return [
    matches(
      'scale',
      RegExp(`^[^.]*(\\.\\d{0,${scale}}0*)?$`),
      `Must have at most ${scale} places.`,
    ),
    matches(
      'precision',
      RegExp(`^-?0*\\d{0,${digits}}(\\.|$)`),
      `Must have at most ${digits} digits before the point.`,
    ),
  ];
}

export const timeZone: ValueRule = {
  name: 'timeZone',
  message: 'Must be the name of a time zone, such as Europe/Berlin.',
  holds: (value) => {
    try {
      new Intl.DateTimeFormat('en', { timeZone: String(value) });
      // PostgreSQL reads offsets with the other sign, and names such as CET without summer time.
      return /^UTC$|\//i.test(String(value));
    } catch {
      return false;
    }
  },
};
