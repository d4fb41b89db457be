import {
  exposedFields,
  exposedRelations,
  isStored,
  type Entity,
  type Field,
  type Reference,
} from './model.js';
import { snakeCase, upperFirst } from './names.js';

export const AGGREGATES = ['sum', 'avg', 'min', 'max'] as const;

export type Aggregate = (typeof AGGREGATES)[number];

/** The fields over which the aggregate makes sense. */
export function aggregatedFields(entity: Entity, aggregate: Aggregate): Field[] {
  const { options, repository } = entity;
  const adds = aggregate === 'sum' || aggregate === 'avg';
  return exposedFields(entity).filter(({ name, codec: { kind } }) => {
    if (name === repository.metadata.versionColumn?.propertyName) return false;
    if (kind === 'date' || kind === 'dateTime' || name === options.position) return !adds;
    return kind === 'int' || kind === 'float' || kind === 'decimal';
  });
}

const PERIODS = ['day', 'month', 'year'] as const;

/** Something that rows can be grouped by. */
export interface Grouping {
  /** Its field in a group's key, such as `placedAtMonth`. */
  readonly name: string;
  /** Its value in `by`, such as `PLACED_AT_MONTH`. */
  readonly value: string;
  readonly member: Field | Reference;
  readonly period?: (typeof PERIODS)[number];
}

export function groupings(entity: Entity): Grouping[] {
  const fields = exposedFields(entity);
  const whole = [
    ...fields.filter(({ codec }) => codec.kind === 'enum' || codec.kind === 'boolean'),
    ...exposedRelations(entity).filter((relation) => relation.kind === 'reference'),
  ].map((member) => ({ name: member.name, member }));
  const periodic = fields
    .filter((field) => isStored(field) && ['date', 'dateTime'].includes(field.codec.kind))
    .flatMap((member) =>
      PERIODS.map((period) => ({ name: member.name + upperFirst(period), member, period })),
    );
  return [...whole, ...periodic].map((grouping) => ({
    ...grouping,
    value: snakeCase(grouping.name).toUpperCase(),
  }));
}
