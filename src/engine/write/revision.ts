import { attributes, type Attribute } from '../model/model.js';
import type { Guard } from '../model/resource.js';
import { Row } from '../model/row.js';
import { and, or, sql, type Sql } from '../sql.js';
import { givenOr, type Given } from './inputTable.js';
import { stageRow } from './stages.js';
import type { Writing } from './writing.js';

/** A row on its way through an update: as it is stored, with the patch applied, and as it will be. */
export class Revision {
  /** The patched row, with what `onUpdate` makes of the fields that the patch leaves out. */
  readonly next: Row;
  /** What the patch gives. A protected field that is only sent back still follows `onUpdate`. */
  readonly values: Map<Attribute, Given>;

  private readonly patched: Row;
  private readonly followers = new Map<Attribute, Sql>();

  constructor(
    private readonly writing: Writing,
    readonly old: Row,
    patch: ReadonlyMap<Attribute, Given>,
  ) {
    const { caller, history } = writing;
    this.patched = new Row(old.entity);
    this.next = new Row(old.entity);
    this.values = new Map(patch);
    for (const attribute of attributes(old.entity)) {
      const value = attribute.options.onUpdate?.({ old, row: this.patched, caller, history });
      if (!value) continue;
      this.followers.set(attribute, value);
      const input = patch.get(attribute);
      if (input && attribute.options.protected && !history) {
        this.values.set(attribute, { ...input, given: alters(old, attribute, input) });
      }
    }
  }

  /** The attributes to store. Nothing follows from an empty patch. */
  get written(): Attribute[] {
    return this.values.size === 0
      ? []
      : [...new Set([...this.values.keys(), ...this.followers.keys()])];
  }

  /** The value that the attribute has afterwards if the patch gives none. */
  ownValue(attribute: Attribute): Sql {
    return this.followers.get(attribute) ?? this.old.alias.column(attribute.column.name);
  }

  refusedBy(guard: Guard): Sql {
    const { caller, history } = this.writing;
    return sql`(${guard.refuses({ old: this.old, row: this.next, caller, history })})`;
  }

  /** The `FROM` items that compute `next`, as far as `reader` needs it, from `old` and the input. */
  stages(reader: Sql): Sql {
    const { old, patched, next, values } = this;
    const stored = (name: string): Sql => old.alias.column(name);
    const nextColumns = stageRow(
      next,
      [reader],
      (attribute) => givenOr(values.get(attribute), this.ownValue(attribute)),
      stored,
    );
    const patchedColumns = stageRow(
      patched,
      [reader, nextColumns],
      (attribute) => givenOr(values.get(attribute), stored(attribute.column.name)),
      stored,
    );
    return sql`LATERAL (SELECT ${patchedColumns}) ${patched.alias},
      LATERAL (SELECT ${nextColumns}) ${next.alias}`;
  }
}

/** Whether the row differs from what it is given. */
export function differs(old: Row, values: ReadonlyMap<Attribute, Given>): Sql {
  return or([...values].map(([attribute, input]) => alters(old, attribute, input)));
}

function alters(old: Row, { column }: Attribute, { given, value }: Given): Sql {
  return and([given, sql`${old.alias.column(column.name)} IS DISTINCT FROM ${value}`]);
}
