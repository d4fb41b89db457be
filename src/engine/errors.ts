import { GraphQLError } from 'graphql';

export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'NOT_FOUND'
  | 'CONFLICT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'LIMIT_EXCEEDED'
  | 'UNAVAILABLE';

/** The way to a value from the arguments of its field, such as `['input', 'lines', 0, 'quantity']`. */
export type InputPath = readonly (string | number)[];

/** One failed rule. */
export interface Issue {
  readonly path: InputPath;
  readonly rule: string;
  readonly message: string;
}

/** How many issues a message spells out; `extensions.issues` has them all. */
const ISSUES_IN_MESSAGE = 5;

/** An error that the caller may see. Any other is logged and masked. */
export class ServiceError extends GraphQLError {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly issues: readonly Issue[] = [],
  ) {
    super(message, { extensions: issues.length > 0 ? { code, issues } : { code } });
  }

  /** An error whose message names where each issue is. */
  static of(code: ErrorCode, issues: readonly Issue[]): ServiceError {
    const lines = issues
      .slice(0, ISSUES_IN_MESSAGE)
      .map(({ path, message }) => (path.length > 0 ? `${printPath(path)}: ${message}` : message));
    if (issues.length > lines.length) lines.push(`(and ${issues.length - lines.length} more)`);
    return new ServiceError(code, lines.join(' '), issues);
  }
}

export function badInput(path: InputPath, rule: string, message: string): ServiceError {
  return ServiceError.of('BAD_USER_INPUT', [{ path, rule, message }]);
}

function printPath(path: InputPath): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : index ? `.${step}` : step))
    .join('');
}
