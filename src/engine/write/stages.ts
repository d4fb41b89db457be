import { identifier, join, sql, type Alias, type Sql } from '../sql.js';

/** The select list of one stage of a statement: just the columns that later stages read from it. */
export function stageColumns(
  stage: Alias,
  readers: readonly Sql[],
  valueOf: (column: string) => Sql,
): Sql {
  const names = join(readers).columnsOf(stage);
  return join(names.map((name) => sql`${valueOf(name)} AS ${identifier(name)}`));
}
