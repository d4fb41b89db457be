import type { UnitOfWork } from '../database/unitOfWork.js';
import { print, type Sql } from '../engine/sql.js';

/** Runs a statement of the transfer's own, whose parameters are plain values. */
export function runSql<Row extends unknown[]>(work: UnitOfWork, statement: Sql): Promise<Row[]> {
  const { text, parameters } = print(statement);
  const values = parameters.map(({ value }) => value);
  return work.query<Row>({ text, values, path: 'transfer', recurs: false });
}
