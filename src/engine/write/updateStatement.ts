import { attributes, type Attribute, type Entity } from '../model/model.js';
import type { Guard } from '../model/resource.js';
import { Row } from '../model/row.js';
import { writeRules } from '../read/conditions.js';
import { Alias, and, identifier, join, or, sql, where, type Sql } from '../sql.js';
import {
  protectionCheck,
  refusal,
  ruleCheck,
  verdictSql,
  versionCheck,
  type Check,
} from './checks.js';
import { givenOr, type Given } from './inputTable.js';
import { stageColumns } from './stages.js';
import type { Writing } from './writing.js';

/** The rows that an update applies to, and what it gives them. */
export interface UpdateSource {
  readonly old: Row;
  /** The table of `old`, joined with the input if there is one. */
  readonly from: Sql;
  readonly where: Sql;
  /** The input's alias, and its column that tells a row's change. */
  readonly input: Alias;
  readonly place: Sql;
  readonly values: ReadonlyMap<Attribute, Given>;
  readonly expectedVersion?: Sql;
  /** Whether the entity's own rule applies to a row. */
  readonly ruled: Sql;
}

export interface UpdateStatement {
  /** Ends with the table `judged (id, place, changed, verdict, frozen)`. */
  readonly with: Sql;
  readonly checks: readonly Check[];
  /** The guards on owned relations. `frozen` holds whether each refuses the row. */
  readonly relationGuards: readonly Guard[];
}

/** Whether the row differs from what it is given. */
export function differs(old: Row, values: ReadonlyMap<Attribute, Given>): Sql {
  return or(
    [...values].map(([{ column }, { given, value }]) =>
      and([given, sql`${old.alias.column(column.name)} IS DISTINCT FROM ${value}`]),
    ),
  );
}

/**
 * One statement that locks rows in key order, judges their latest state, and writes those that
 * change. As nothing is read into Node first, a concurrent edit of another field is never undone.
 */
export function updateStatement(
  writing: Writing,
  entity: Entity,
  source: UpdateSource,
): UpdateStatement {
  const { caller, history, conditions } = writing;
  const { old, input, values } = source;
  const [patched, next] = [new Row(entity), new Row(entity)];
  const all = attributes(entity);
  const oldValue = ({ column }: Attribute): Sql => old.alias.column(column.name);
  const followed = new Map(
    all.map((attribute) => [
      attribute,
      attribute.options.onUpdate?.({ old, row: patched, caller, history }),
    ]),
  );
  const ownValue = (attribute: Attribute): Sql => followed.get(attribute) ?? oldValue(attribute);

  const guards = history ? [] : (entity.options.guards ?? []);
  const relationGuards = guards.filter(
    ({ field }) => entity.relations.get(field)?.kind === 'inverse',
  );
  const refuses = (guard: Guard): Sql =>
    sql`(${guard.refuses({ old, row: next, caller, history })})`;
  const rules = writeRules(entity);
  const checks: Check[] = [
    ruleCheck(writing, old, rules.update, source.ruled),
    ...[...values].map(([attribute, given]) =>
      protectionCheck(writing, attribute, given, ownValue(attribute)),
    ),
    ruleCheck(writing, next, rules.updated, source.ruled),
    versionCheck(old, source.expectedVersion),
    ...guards
      .filter((guard) => !relationGuards.includes(guard))
      .map((guard): Check => ({ fails: refuses(guard), error: (path) => refusal(guard, path) })),
  ];

  const written =
    values.size === 0
      ? []
      : all.filter((attribute) => values.has(attribute) || followed.get(attribute));
  const judged = join([
    sql`${old.id} AS id, ${source.place} AS place, ${differs(old, values)} AS changed`,
    sql`${verdictSql(checks)} AS verdict, ARRAY[${join(relationGuards.map(refuses))}]::boolean[] AS frozen`,
    ...written.map(
      ({ column }, index) => sql`${next.alias.column(column.name)} AS ${valueName(index)}`,
    ),
  ]);
  const stage = (row: Row, readers: Sql[], otherwise: (attribute: Attribute) => Sql): Sql =>
    stageColumns(row.alias, [...readers, row.id], (name) => {
      const attribute = all.find(({ column }) => column.name === name);
      return attribute
        ? givenOr(values.get(attribute), otherwise(attribute))
        : old.alias.column(name);
    });
  const nextColumns = stage(next, [judged], ownValue);
  const patchedColumns = stage(patched, [judged, nextColumns], oldValue);
  const readers = [judged, nextColumns, patchedColumns];
  const carried = (alias: Alias): Sql => stageColumns(alias, readers, (name) => alias.column(name));
  const locked = new Alias('l');
  const unpacked = (alias: Alias): Sql =>
    sql`LATERAL (SELECT ${stageColumns(alias, readers, (name) => locked.column(name))}) ${alias}`;
  const carriedColumns = [carried(old.alias), carried(input)].filter(
    ({ parts }) => parts.length > 0,
  );

  const target = new Row(entity);
  const assignments = written.map(
    ({ column }, index) => sql`${identifier(column.name)} = judged.${valueName(index)}`,
  );
  const write = sql`, written AS (
    UPDATE ${target.from} SET ${join([...assignments, ...touchAssignments(target)])}
    FROM judged WHERE ${target.id} = judged.id AND judged.changed AND judged.verdict IS NULL)`;
  return {
    checks,
    relationGuards,
    with: sql`WITH locked AS (
        SELECT ${join(carriedColumns)} FROM ${source.from}${where(source.where, conditions.visible(old))}
        ORDER BY ${old.id} FOR NO KEY UPDATE OF ${old.alias}),
      judged AS (
        SELECT ${judged} FROM locked ${locked}, ${unpacked(old.alias)}, ${unpacked(input)},
          LATERAL (SELECT ${patchedColumns}) ${patched.alias}, LATERAL (SELECT ${nextColumns}) ${next.alias})
      ${written.length > 0 ? write : sql``}`,
  };
}

/** What every change of a row does to the columns that the engine maintains. */
export function touchAssignments({ entity, alias }: Row): Sql[] {
  const { versionColumn, updateDateColumn } = entity.repository.metadata;
  const version = versionColumn?.databaseName;
  const updatedAt = updateDateColumn?.databaseName;
  return [
    ...(version ? [sql`${identifier(version)} = ${alias.column(version)} + 1`] : []),
    // Not now(), which stands still while the transaction waits for the lock.
    ...(updatedAt ? [sql`${identifier(updatedAt)} = clock_timestamp()`] : []),
  ];
}

function valueName(index: number): Sql {
  return identifier(`value${index}`);
}
