import {
  assertObjectType,
  getArgumentValues,
  getNamedType,
  GraphQLError,
  isNonNullType,
  TypeNameMetaFieldDef,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  type SelectionSetNode,
} from 'graphql';
import { collectFields, collectSubfields } from 'graphql/execution/collectFields.js';
import { ServiceError } from '../errors.js';
import type { Limits } from '../limits/limits.js';
import type { Sql } from '../sql.js';
import type { Conditions } from './conditions.js';

/** What one plan is made from, and what making it finds out. */
export interface Planning {
  readonly schema: GraphQLSchema;
  readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>;
  /** Scalars are deferred, unless they shape the plan. */
  readonly variables: Readonly<Record<string, unknown>>;
  readonly conditions: Conditions;
  readonly limits: Limits;
  /** Whether nested lists must ride along too, as a second statement could see another state. */
  readonly oneStatement: boolean;
  /** SQL with variables in it that must be checked before the root field's statement runs. */
  readonly inputs: Sql[];
  /** How many nested lists need a statement of their own. */
  batches: number;
  /** Whether a hand-written resolver is selected. */
  resolvers: boolean;
}

/** A selected field, with fragments merged and directives applied. */
export interface Selected {
  /** Its name in the response. */
  readonly key: string;
  readonly name: string;
  readonly path: string;
  readonly args: Readonly<Record<string, unknown>>;
  readonly required: boolean;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly nodes: readonly FieldNode[];
}

export function select(
  { variables }: Planning,
  parentType: GraphQLObjectType,
  nodes: readonly FieldNode[],
  path: string,
): Selected {
  const [node] = nodes as [FieldNode];
  const name = node.name.value;
  const definition = parentType.getFields()[name] ?? TypeNameMetaFieldDef;
  const args = coercing(() => getArgumentValues(definition, node, variables));
  const key = node.alias?.value ?? name;
  return { key, name, path, args, required: isNonNullType(definition.type), definition, nodes };
}

export function objectTypeOf({ definition }: Selected): GraphQLObjectType {
  return assertObjectType(getNamedType(definition.type));
}

/** An operation's root fields, by their names in the response. */
export function rootNodes(
  { schema, fragments, variables }: Planning,
  type: GraphQLObjectType,
  selectionSet: SelectionSetNode,
): Map<string, readonly FieldNode[]> {
  return coercing(() => collectFields(schema, fragments, variables, type, selectionSet));
}

export function subfields(
  planning: Planning,
  parent: Selected,
  type = objectTypeOf(parent),
): Selected[] {
  const { schema, fragments, variables } = planning;
  const collected = coercing(() =>
    collectSubfields(schema, fragments, variables, type, parent.nodes),
  );
  return [...collected].map(([key, nodes]) =>
    select(planning, type, nodes, `${parent.path}.${key}`),
  );
}

/** Validation lets a variable with a default be null where an argument may not be. */
function coercing<Result>(readArguments: () => Result): Result {
  try {
    return readArguments();
  } catch (error) {
    throw error instanceof GraphQLError ? new ServiceError('BAD_USER_INPUT', error.message) : error;
  }
}
