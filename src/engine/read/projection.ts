import type { Related } from '../model/row.js';
import { join, sql, type Sql } from '../sql.js';

const MAX_FUNCTION_ARGUMENTS = 100;

/** A join runs faster than a subquery, but the time to plan one select doubles with each. */
const MAX_JOINS = 5;

/** The values that one JSON array carries. Readers know them by place, so no alias reaches SQL. */
export class Projection {
  private readonly values: Sql[] = [];
  private readonly joins: Sql[] = [];

  /** Returns the value's place in the array. */
  add(value: Sql): number {
    return this.values.push(value) - 1;
  }

  get isEmpty(): boolean {
    return this.values.length === 0;
  }

  /** Lets later values read the joined row. Returns false when there is no room for another. */
  tryJoin({ from, on }: Related): boolean {
    if (this.joins.length === MAX_JOINS) return false;
    this.joins.push(sql` LEFT JOIN ${from} ON ${on}`);
    return true;
  }

  toSql(): Sql {
    return jsonArray(this.values);
  }

  /** `SELECT array FROM from`, with the joins. */
  select(from: Sql): Sql {
    return sql`SELECT ${this.toSql()} FROM ${from}${join(this.joins, '')}`;
  }
}

export function jsonArray(values: readonly Sql[]): Sql {
  return values.length <= MAX_FUNCTION_ARGUMENTS
    ? sql`json_build_array(${join(values)})`
    : sql`to_json(ARRAY[${join(values.map((value) => sql`to_json(${value})`))}])`;
}
