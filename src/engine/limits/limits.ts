import { ServiceError } from '../errors.js';

export interface Limits {
  /** Rows in a page when neither `first` nor `last` is given. */
  readonly defaultPageSize: number;
  readonly maxPageSize: number;
  readonly maxOffset: number;
  readonly maxOperationBytes: number;
  readonly maxDepth: number;
  /** Fields in an operation once its fragments are expanded. */
  readonly maxFields: number;
  /** Rows that an operation could return if every page were full, by weight. */
  readonly maxRows: number;
  readonly maxFilterDepth: number;
  /** Values in one list of a filter. */
  readonly maxListValues: number;
  readonly maxUpsertRows: number;
  /** 0 is no limit. */
  readonly statementTimeoutMs: number;
}

export const DEFAULT_LIMITS: Limits = {
  defaultPageSize: 25,
  maxPageSize: 1_000,
  maxOffset: 100_000,
  maxOperationBytes: 100_000,
  maxDepth: 20,
  maxFields: 2_000,
  maxRows: 500_000,
  maxFilterDepth: 10,
  maxListValues: 10_000,
  maxUpsertRows: 20_000,
  statementTimeoutMs: 15_000,
};

/** `what` names the limit, as in "page size". */
export function limitExceeded(what: string, limit: number, found: number | string): ServiceError {
  return new ServiceError('LIMIT_EXCEEDED', `The limit on ${what} is ${limit}; found ${found}.`);
}
