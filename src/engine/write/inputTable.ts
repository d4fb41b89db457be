import type { Attribute } from '../model/model.js';
import type { Row } from '../model/row.js';
import { Alias, FALSE, identifier, join, raw, sql, TRUE, type Sql } from '../sql.js';
import { storedValue, type Change } from './change.js';

const BOOLEAN_TYPE = raw('boolean');
export const INTEGER_TYPE = raw('int8');

/** An attribute's value in each row, and whether that row gives one at all. */
export interface Given {
  readonly value: Sql;
  readonly given: Sql;
}

/**
 * Rows from Node as a table: one array parameter for each column, however many rows there are.
 * Its `place` column counts them from 1.
 */
export class InputTable<Item> {
  private readonly arrays: Sql[] = [];

  constructor(
    private readonly items: readonly Item[],
    readonly alias = new Alias('i'),
  ) {}

  get place(): Sql {
    return this.alias.column('_place');
  }

  /** Ask for this once all columns are added. */
  get from(): Sql {
    if (this.arrays.length === 0) this.column(BOOLEAN_TYPE, () => true);
    const names = join(this.names.map((name) => identifier(name)));
    return sql`unnest(${join(this.arrays)}) WITH ORDINALITY ${this.alias} (${names})`;
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  column(type: Sql, valueOf: (item: Item) => unknown): Sql {
    const values = this.items.map((item) => valueOf(item) ?? null);
    // The subquery hides the length from the planner, so that one plan serves every size.
    return this.alias.column(`_${this.arrays.push(sql`(SELECT ${values}::${type}[])`) - 1}`);
  }

  /** A condition that costs a column only if the rows differ in it. */
  flag(holds: (item: Item) => boolean): Sql {
    if (this.items.every(holds)) return TRUE;
    return this.items.some(holds) ? this.column(BOOLEAN_TYPE, holds) : FALSE;
  }

  private get names(): string[] {
    return [...this.arrays.map((_array, index) => `_${index}`), '_place'];
  }
}

/** Adds a column for each attribute that any of the changes gives. */
export function givenColumns(
  table: InputTable<Change>,
  attributes: readonly Attribute[],
): Map<Attribute, Given> {
  const columns = new Map<Attribute, Given>();
  for (const attribute of attributes) {
    const given = table.flag(({ values }) => values.has(attribute));
    if (given === FALSE) continue;
    const value = table.column(attribute.column.sqlType, (change) =>
      storedValue(change, attribute),
    );
    columns.set(attribute, { value, given });
  }
  return columns;
}

/** The given value, and `otherwise` in the rows that give none. */
export function givenOr(input: Given | undefined, otherwise: Sql): Sql {
  if (!input) return otherwise;
  return input.given === TRUE
    ? input.value
    : sql`CASE WHEN ${input.given} THEN ${input.value} ELSE ${otherwise} END`;
}

/** The join condition that finds each change's row: by its id, and only under the owner that it names. */
export function namedRows(table: InputTable<Change>, row: Row): Sql {
  const { id, owner } = row.entity;
  const byId = sql`${row.id} = ${table.column(id.column.sqlType, (change) => change.id)}`;
  if (!owner) return byId;
  const ownerId = table.column(owner.column.sqlType, (change) => storedValue(change, owner));
  return sql`${byId} AND ${row.value(owner.name)} = ${ownerId}`;
}
