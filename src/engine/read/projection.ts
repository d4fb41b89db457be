import { join, sql, type Sql } from '../sql.js';

const MAX_FUNCTION_ARGUMENTS = 100;

/** The values that one JSON array carries. Readers know them by place, so no alias reaches SQL. */
export class Projection {
  private readonly values: Sql[] = [];

  /** Returns the value's place in the array. */
  add(value: Sql): number {
    return this.values.push(value) - 1;
  }

  get isEmpty(): boolean {
    return this.values.length === 0;
  }

  toSql(): Sql {
    return jsonArray(this.values);
  }
}

export function jsonArray(values: readonly Sql[]): Sql {
  return values.length <= MAX_FUNCTION_ARGUMENTS
    ? sql`json_build_array(${join(values)})`
    : sql`to_json(ARRAY[${join(values.map((value) => sql`to_json(${value})`))}])`;
}
