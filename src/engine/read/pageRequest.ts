import type { MaybeDeferred } from '../bindings.js';
import { badInput } from '../errors.js';
import { pageSizeOf, type Limits } from '../limits/limits.js';

export interface PageArguments {
  readonly first?: number | null;
  readonly after?: MaybeDeferred<string> | null;
  readonly last?: number | null;
  readonly before?: MaybeDeferred<string> | null;
  readonly offset?: number | null;
}

export interface PageRequest {
  readonly size: number;
  /** Counted from the end where the walk starts. */
  readonly offset: number;
  readonly backward: boolean;
}

/** Checks a list's paging arguments, and says which rows they ask for. */
export function pageRequest(args: PageArguments, limits: Limits): PageRequest {
  const [first, last, offset] = (['first', 'last', 'offset'] as const).map((name) => {
    const value = args[name] ?? undefined;
    if (value !== undefined && value < 0) throw badInput([name], 'min', 'Must not be negative.');
    return value;
  });
  if (first !== undefined && last !== undefined) {
    throw badInput(['last'], 'oneOf', 'Give either first or last.');
  }
  const size = pageSizeOf(args, limits);
  const onlyBefore = first === undefined && isGiven(args.before) && !isGiven(args.after);
  return { size, offset: offset ?? 0, backward: last !== undefined || onlyBefore };
}

export function isGiven<Value>(value: Value | null | undefined): value is Value {
  return value !== null && value !== undefined;
}
