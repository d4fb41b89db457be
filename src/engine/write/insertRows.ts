import { ServiceError } from '../errors.js';
import { attributes, isRequired, type Attribute, type Entity } from '../model/model.js';
import { Row } from '../model/row.js';
import { writeRules } from '../read/conditions.js';
import { Alias, FALSE, identifier, join, NULL, sql, TRUE, type Sql } from '../sql.js';
import type { Change } from './change.js';
import { enforce, protectionCheck, ruleCheck, verdictSql } from './checks.js';
import { givenColumns, givenOr, InputTable, INTEGER_TYPE } from './inputTable.js';
import { stageColumns } from './stages.js';
import type { Writing } from './writing.js';

/**
 * Inserts the rows with one statement, and gives each change its id. The rows are judged before
 * they are inserted, so that a unique violation tells nothing to a caller who may not write:
 *
 *     WITH judged AS (SELECT columns, verdict FROM (defaults FROM (given FROM unnest(…)))),
 *       written AS (INSERT … SELECT … FROM judged, unless a row is refused)
 */
export async function insertRows(
  writing: Writing,
  entity: Entity,
  changes: readonly Change[],
): Promise<void> {
  if (changes.length === 0) return;
  const all = attributes(entity);
  requireValues(all.filter(isRequired), changes);

  // The stages nest, so they can share the input's alias and pass its columns on.
  const table = new InputTable(changes, new Alias());
  const row = new Row(entity, table.alias);
  const inputs = givenColumns(table, all);
  const computed = computedDefaults(writing, row, table, all);
  const ownValue = (attribute: Attribute): Sql =>
    computed.get(attribute) ?? columnDefault(attribute);
  const written = all.filter((attribute) => inputs.has(attribute) || computed.has(attribute));
  const columns = written.map(({ column }) => row.alias.column(column.name));

  const checks = [
    ...[...inputs].map(([attribute, input]) =>
      protectionCheck(writing, attribute, input, ownValue(attribute)),
    ),
    ruleCheck(writing, row, writeRules(entity).create, TRUE),
  ];
  const stage = (readers: Sql[], otherwise: (attribute: Attribute) => Sql): Sql =>
    stageColumns(row.alias, readers, (name) => {
      const attribute = all.find(({ column }) => column.name === name);
      if (attribute) return givenOr(inputs.get(attribute), otherwise(attribute));
      return name.startsWith('_') ? row.alias.column(name) : unborn(entity, name);
    });
  const judged = sql`${join([...columns, table.place])}, ${verdictSql(checks)} AS _verdict`;
  const complete = stage([judged], ownValue);
  const rows = sql`(SELECT ${complete} FROM (SELECT ${stage([complete], columnDefault)} FROM ${table.from}) ${row.alias}) ${row.alias}`;

  const version = entity.repository.metadata.versionColumn;
  const names = [
    ...written.map(({ column }) => column.name),
    ...(version ? [version.databaseName] : []),
  ];
  const insert = (from: Sql): Sql => sql`
    INSERT INTO ${entity.table} ${names.length > 0 ? sql`(${join(names.map((name) => identifier(name)))})` : sql``}
    SELECT ${join(version ? [...columns, sql`1`] : columns)} FROM ${from} ORDER BY ${table.place}
    RETURNING ${identifier(entity.id.column.name)}::text, NULL::integer, NULL::integer`;
  const statement = checks.every(({ fails }) => fails === FALSE)
    ? insert(rows)
    : sql`WITH judged AS (SELECT ${judged} FROM ${rows}),
        refused AS (SELECT NULL, _place::integer, _verdict FROM judged WHERE _verdict IS NOT NULL),
        written AS (${insert(sql`judged ${row.alias} WHERE NOT EXISTS (SELECT FROM refused)`)})
      SELECT * FROM written UNION ALL SELECT * FROM refused`;

  const step = { path: writing.path, size: changes.length, writes: changes };
  const results = await writing.transaction.run<
    [id: string, place: number, verdict: number | null]
  >(statement, step);
  results.forEach(([id, place, verdict], index) => {
    enforce(checks, verdict, changes[place - 1]?.path ?? []);
    Object.assign(changes[index] as Change, { id, outcome: 'created' });
    writing.transaction.log.record(entity, ['CREATED', id]);
  });
}

function requireValues(required: readonly Attribute[], changes: readonly Change[]): void {
  const issues = changes.flatMap(({ values, path, entity }) =>
    required
      .filter((attribute) => !values.has(attribute))
      .map(({ name }) => ({
        path: [...path, name],
        rule: 'required',
        message: `A new ${entity.name} needs this.`,
      })),
  );
  if (issues.length > 0) throw ServiceError.of('BAD_USER_INPUT', issues);
}

function computedDefaults(
  { caller, history }: Writing,
  row: Row,
  table: InputTable<Change>,
  all: readonly Attribute[],
): Map<Attribute, Sql> {
  const defaults = new Map<Attribute, Sql>();
  for (const attribute of all) {
    const value =
      attribute.name === row.entity.options.position
        ? table.column(INTEGER_TYPE, ({ nextPosition }) => nextPosition)
        : attribute.options.onCreate?.({ row, caller, history });
    if (value) defaults.set(attribute, sql`(${value})::${attribute.column.sqlType}`);
  }
  return defaults;
}

function columnDefault({ column }: Attribute): Sql {
  return sql`(${column.default ?? NULL})::${column.sqlType}`;
}

/** A rule may look at a column that the database fills in, such as the id. A new row has none yet. */
function unborn({ fields }: Entity, name: string): Sql {
  const column = [...fields.values()].find((field) => field.column?.name === name)?.column;
  return column ? sql`NULL::${column.sqlType}` : NULL;
}
