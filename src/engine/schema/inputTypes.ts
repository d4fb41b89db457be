import {
  attributes,
  exposedRelations,
  isRequired,
  keyField,
  owns,
  type Attribute,
  type Entity,
} from '../model/model.js';
import { definition, member } from './sdl.js';

export const RESULT_SDL = [
  definition('What a deletion did.', 'type DeleteResult', [
    member('Rows deleted, without those that they owned.', 'count: Int!'),
  ]),
  definition('What a bulk update did.', 'type UpdateResult', [
    member('Rows changed. One that already had the values does not count.', 'count: Int!'),
  ]),
  definition('What an upsert did.', 'type UpsertResult', [
    member('Rows whose key was new.', 'created: Int!'),
    member('Rows that differed, or whose owned rows or links did.', 'updated: Int!'),
    member('Rows that were left as they were.', 'unchanged: Int!'),
  ]),
];

/** How inputs name rows of the entity. */
export function referenceTypes(entity: Entity): string[] {
  const { name } = entity;
  const key = keyField(entity);
  return [
    definition(`An existing ${name}. Give one field.`, `input ${name}Ref @oneOf`, [
      member('Its id.', 'id: ID'),
      key && key !== entity.id && member('Its key.', `${key.name}: ${key.codec.scalar}`),
    ]),
    definition(
      `Changes to links to ${name} rows: add and remove, or set.`,
      `input ${name}LinksPatch`,
      [
        member('Links these, unless they are linked.', `add: [${name}Ref!]`),
        member('Unlinks these, if they are linked.', `remove: [${name}Ref!]`),
        member('Links these and unlinks the rest.', `set: [${name}Ref!]`),
      ],
    ),
  ];
}

/** What writes the entity. Those that no mutation takes are dropped later. */
export function inputTypes(entity: Entity): string[] {
  const { name } = entity;
  const given = attributes(entity).filter(
    (attribute) => attribute.exposed && attribute !== entity.owner,
  );
  // Other rows may refer to a primary key, so it is given once.
  const patched = given.filter(({ column }) => column.name !== entity.id.column.name);
  const optional = (list: readonly Attribute[]): string[] =>
    list.map((attribute) => attributeField(attribute, false));
  const ownsList = exposedRelations(entity).some(
    (relation) => owns(relation) && relation.toMany && relation.target.writable,
  );
  const exception = ownsList ? ' A list of owned rows refuses null: `set: []` empties it.' : '';
  return [
    definition(`The fields of a new ${name}.`, `input ${name}Input`, [
      ...given.map((attribute) => attributeField(attribute, isRequired(attribute))),
      ...nestedFields(entity, 'Input'),
    ]),
    definition(
      `Changes to one ${name}. An absent field is left alone, and null clears it.${exception}`,
      `input ${name}Patch`,
      [...optional(patched), ...nestedFields(entity, 'Patch')],
    ),
    definition(
      `Changes to many ${name} rows at once.`,
      `input ${name}BulkPatch`,
      optional(patched),
    ),
    definition(
      `One ${name} of a whole list: an existing one if its id or key matches, or else a new one.`,
      `input ${name}SetInput`,
      [
        member('Names an existing row.', 'id: ID'),
        ...optional(given),
        ...nestedFields(entity, 'Input'),
      ],
    ),
    definition(`Changes to one ${name} of a list.`, `input ${name}Update`, [
      member('Names the row.', 'id: ID!'),
      member('What to change.', `patch: ${name}Patch!`),
    ]),
    definition(
      `Changes to a list of ${name} rows: create, update and delete, or set.`,
      `input ${name}ListPatch`,
      [
        member('Adds these.', `create: [${name}Input!]`),
        member('Changes these.', `update: [${name}Update!]`),
        member('Deletes these.', 'delete: [ID!]'),
        member('Makes this the whole list, and deletes the rest.', `set: [${name}SetInput!]`),
      ],
    ),
  ];
}

function attributeField(attribute: Attribute, required: boolean): string {
  const type =
    attribute.kind === 'reference' ? `${attribute.target.name}Ref` : attribute.codec.scalar;
  return member(attribute.description, `${attribute.name}: ${type}${required ? '!' : ''}`);
}

function nestedFields(entity: Entity, kind: 'Input' | 'Patch'): (string | false)[] {
  return exposedRelations(entity).map((relation) => {
    const { name: target, writable } = relation.target;
    const nested = (input: string, patch: string): string =>
      member(relation.description, `${relation.name}: ${kind === 'Input' ? input : patch}`);
    if (relation.kind === 'junction')
      return relation.writable && nested(`[${target}Ref!]`, `${target}LinksPatch`);
    if (!owns(relation) || !writable) return false;
    return relation.toMany
      ? nested(`[${target}Input!]`, `${target}ListPatch`)
      : nested(`${target}Input`, `${target}Patch`);
  });
}
