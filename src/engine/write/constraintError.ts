import type pg from 'pg';
import { postgresError } from '../../database/errors.js';
import { ServiceError, type InputPath } from '../errors.js';
import { attributes, type Entity, type Model } from '../model/model.js';
import type { Refusal } from '../model/resource.js';
import type { Change } from './change.js';

const INTEGRITY_VIOLATION = '23';
const NOT_NULL = '23502';
const FOREIGN_KEY = ['23503', '23001'];
const UNIQUE = ['23505', '23P01'];

/** The database refused a statement, which fails the transaction. */
export class ConstraintError extends ServiceError {}

/** A key that another row has. An upsert that meets this has lost a race for it. */
export class KeyTakenError extends ConstraintError {}

/** What a violated constraint means to the caller. `written` holds the rows that may have done it. */
export function constraintError(
  error: unknown,
  model: Model,
  written: ReadonlyMap<Entity, readonly Change[]>,
): ConstraintError | undefined {
  const violation = postgresError(error);
  const { code = '', constraint = '', table } = violation ?? {};
  if (!violation || !code.startsWith(INTEGRITY_VIOLATION)) return undefined;

  const entities = [...model.values()];
  const entity =
    entities.find(({ options }) => options.constraints?.[constraint]) ??
    entities.find(({ repository }) => repository.metadata.tableName === table);
  const changes = (entity && written.get(entity)) ?? [];
  // The table named is the one that refers. If it was not written, what it refers to went away.
  if (FOREIGN_KEY.includes(code) && changes.length === 0) {
    const message = `The row is in use: ${entity ? `a row of ${entity.name}` : 'another row'} refers to it.`;
    return new ConstraintError('CONFLICT', message, [{ path: [], rule: 'inUse', message }]);
  }

  const declared = entity?.options.constraints?.[constraint];
  const { field, rule, message, code: errorCode } = declared ?? describe(violation, entity);
  const path = changes.length > 1 || !field ? commonPath(changes) : [...commonPath(changes), field];
  const refusal = ServiceError.of(errorCode ?? 'BAD_USER_INPUT', [{ path, rule, message }]);
  const taken =
    rule === 'unique' && !entity?.owner && entity?.key.some(({ name }) => name === field);
  return new (taken ? KeyTakenError : ConstraintError)(
    refusal.code,
    refusal.message,
    refusal.issues,
  );
}

function describe(
  { code = '', constraint, column }: pg.DatabaseError,
  entity: Entity | undefined,
): Refusal {
  const { uniques = [], indices = [], foreignKeys = [] } = entity?.repository.metadata ?? {};
  const declared = [...uniques, ...indices, ...foreignKeys].find(({ name }) => name === constraint);
  const columns = declared?.columns.map(({ databaseName }) => databaseName) ?? [column];
  const parts = entity
    ? attributes(entity).filter((part) => columns.includes(part.column.name))
    : [];
  const field = parts.find((part) => part !== entity?.owner)?.name ?? '';

  if (UNIQUE.includes(code)) {
    const message = `Another ${entity?.name ?? 'row'} already has this ${field || 'value'}.`;
    return { field, code: 'CONFLICT', rule: 'unique', message };
  }
  if (FOREIGN_KEY.includes(code)) {
    return { field, code: 'NOT_FOUND', rule: 'exists', message: 'The row referred to is gone.' };
  }
  if (code === NOT_NULL) return { field, rule: 'required', message: 'Must be given.' };
  return {
    field,
    rule: constraint ?? 'check',
    message: 'The database does not allow these values.',
  };
}

/** The database does not say which row it was, so this is the list that holds them all. */
function commonPath(changes: readonly Change[]): InputPath {
  const [first = [], last = []] = [changes[0]?.path, changes.at(-1)?.path];
  const parting = first.findIndex((step, index) => step !== last[index]);
  return parting < 0 ? first : first.slice(0, parting);
}
