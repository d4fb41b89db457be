import {
  getArgumentValues,
  GraphQLError,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  type SelectionSetNode,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import { getFieldDef } from 'graphql/execution/execute.js';
import { ServiceError } from '../errors.js';

/** What gives an operation's selections their meaning. */
export interface Scope {
  readonly schema: GraphQLSchema;
  readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>;
  readonly variables: Readonly<Record<string, unknown>>;
}

export interface SelectedField {
  /** Its name in the response. */
  readonly key: string;
  readonly definition: GraphQLField<unknown, unknown>;
  readonly args: Readonly<Record<string, unknown>>;
  readonly nodes: readonly FieldNode[];
}

/** The fields that the parents select of a type, with the real values of their arguments. */
export function selectedFields(
  { schema, fragments, variables }: Scope,
  type: GraphQLObjectType,
  parents: readonly { readonly selectionSet?: SelectionSetNode }[],
): SelectedField[] {
  try {
    const collected = collectSubfields(schema, fragments, variables, type, parents as FieldNode[]);
    return [...collected].flatMap(([key, nodes]) => {
      const [node] = nodes as [FieldNode];
      const definition = getFieldDef(schema, type, node);
      return definition
        ? { key, definition, args: getArgumentValues(definition, node, variables), nodes }
        : [];
    });
  } catch (error) {
    // Validation lets a variable with a default be null where an argument may not be.
    throw error instanceof GraphQLError ? new ServiceError('BAD_USER_INPUT', error.message) : error;
  }
}
