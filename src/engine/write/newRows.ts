import { attributes, type Attribute, type Entity } from '../model/model.js';
import { Row } from '../model/row.js';
import { Alias, NULL, sql, type Sql } from '../sql.js';
import type { Change } from './change.js';
import { givenColumns, givenOr, InputTable, INTEGER_TYPE, type Given } from './inputTable.js';
import { stageRow } from './stages.js';
import type { Writing } from './writing.js';

/** The rows that an insert would store: what the input gives, and defaults for the rest. */
export class NewRows {
  readonly row: Row;
  readonly values: ReadonlyMap<Attribute, Given>;

  private readonly table: InputTable<Change>;
  /** The defaults that the engine computes. The database has the others. */
  private readonly computed = new Map<Attribute, Sql>();

  constructor({ caller, history }: Writing, entity: Entity, changes: readonly Change[]) {
    // The stages nest, so they can all have the input's alias.
    this.row = new Row(entity, new Alias());
    this.table = new InputTable(changes, this.row.alias);
    const all = attributes(entity);
    this.values = givenColumns(this.table, all);
    for (const attribute of all) {
      const value =
        attribute.name === entity.options.position
          ? this.table.column(INTEGER_TYPE, ({ nextPosition }) => nextPosition)
          : attribute.options.onCreate?.({ row: this.row, caller, history });
      if (value) this.computed.set(attribute, sql`(${value})::${attribute.column.sqlType}`);
    }
  }

  /** Counts the rows from 1, in the order of the input. */
  get place(): Sql {
    return this.table.place;
  }

  /** The attributes to store. */
  get written(): Attribute[] {
    return [...new Set([...this.values.keys(), ...this.computed.keys()])];
  }

  /** The value that the attribute has if the input gives none. */
  ownValue(attribute: Attribute): Sql {
    return this.computed.get(attribute) ?? columnDefault(attribute);
  }

  /** The `FROM` item for `row`, as far as `reader` needs it. Computed defaults read the inner stage. */
  from(reader: Sql): Sql {
    const { alias } = this.row;
    const complete = this.stage(reader, (attribute) => this.ownValue(attribute));
    const given = this.stage(complete, columnDefault);
    return sql`(SELECT ${complete} FROM (SELECT ${given} FROM ${this.table.from}) ${alias}) ${alias}`;
  }

  private stage(reader: Sql, fallback: (attribute: Attribute) => Sql): Sql {
    const { row, values, table } = this;
    return stageRow(
      row,
      [reader],
      (attribute) => givenOr(values.get(attribute), fallback(attribute)),
      (name) => (table.has(name) ? row.alias.column(name) : unborn(row.entity, name)),
    );
  }
}

function columnDefault({ column }: Attribute): Sql {
  return sql`(${column.default ?? NULL})::${column.sqlType}`;
}

/** A rule may look at a column that the database fills in, such as the id. A new row has none yet. */
function unborn({ fields }: Entity, name: string): Sql {
  const column = [...fields.values()].find((field) => field.column?.name === name)?.column;
  return column ? sql`NULL::${column.sqlType}` : NULL;
}
