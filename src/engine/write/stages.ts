import { attributes, type Attribute } from '../model/model.js';
import type { Row } from '../model/row.js';
import { identifier, join, sql, type Alias, type Sql } from '../sql.js';

/**
 * The select list of one stage of a statement: just the columns that later stages read from it. A
 * statement is therefore built from its last stage back to its first.
 */
export function stageColumns(
  stage: Alias,
  readers: readonly Sql[],
  valueOf: (column: string) => Sql,
): Sql {
  const names = join(readers).columnsOf(stage);
  return join(names.map((name) => sql`${valueOf(name)} AS ${identifier(name)}`));
}

/** A stage that stands for a row which is not stored yet, so that rules can be asked about it. */
export function stageRow(
  { entity, alias }: Row,
  readers: readonly Sql[],
  attributeValue: (attribute: Attribute) => Sql,
  otherColumn: (name: string) => Sql,
): Sql {
  const all = attributes(entity);
  return stageColumns(alias, readers, (name) => {
    const attribute = all.find(({ column }) => column.name === name);
    return attribute ? attributeValue(attribute) : otherColumn(name);
  });
}
