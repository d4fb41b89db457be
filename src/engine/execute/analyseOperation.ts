import {
  assertInputType,
  getOperationAST,
  GraphQLError,
  Kind,
  typeFromAST,
  TypeInfo,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type FragmentDefinitionNode,
  type GraphQLInputType,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';

/** The arguments whose values are written into a plan. */
const PAGE_ARGUMENTS = ['first', 'last', 'offset'];

export interface Variable {
  readonly name: string;
  readonly type: GraphQLInputType;
  /** A plan depends on its `value`, on its `shape` alone, or not at all if it only feeds a write. */
  readonly use: 'value' | 'shape' | 'write';
}

/** What is known of an operation before its variables are. */
export interface Operation {
  /** Tells it from other operations in cache keys. */
  readonly id: number;
  readonly schema: GraphQLSchema;
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
  readonly fragments: Readonly<Record<string, FragmentDefinitionNode>>;
  readonly variables: readonly Variable[];
}

const analysed = new WeakMap<OperationDefinitionNode, Operation>();
let lastId = 0;

export function analyseOperation(
  schema: GraphQLSchema,
  document: DocumentNode,
  name?: string | null,
): Operation {
  const definition = getOperationAST(document, name);
  if (!definition) {
    const message = name ? `Unknown operation named "${name}".` : 'Name the operation to run.';
    throw new GraphQLError(message, { extensions: { code: 'OPERATION_RESOLUTION_FAILURE' } });
  }
  let operation = analysed.get(definition);
  if (operation?.document !== document || operation.schema !== schema) {
    operation = analyse(schema, document, definition);
    analysed.set(definition, operation);
  }
  return operation;
}

function analyse(
  schema: GraphQLSchema,
  document: DocumentNode,
  definition: OperationDefinitionNode,
): Operation {
  if (!schema.getRootType(definition.operation)) {
    throw new GraphQLError(`This API has no ${definition.operation}s.`, {
      extensions: { code: 'GRAPHQL_VALIDATION_FAILED' },
    });
  }
  const fragments = document.definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION);
  const uses = definition.variableDefinitions?.length ? variableUses(schema, document) : undefined;
  return {
    id: ++lastId,
    schema,
    document,
    definition,
    fragments: Object.fromEntries(fragments.map((fragment) => [fragment.name.value, fragment])),
    variables: (definition.variableDefinitions ?? []).map(({ variable, type }) => ({
      name: variable.name.value,
      type: assertInputType(typeFromAST(schema, type)),
      use: uses?.get(variable.name.value) ?? 'write',
    })),
  };
}

function variableUses(schema: GraphQLSchema, document: DocumentNode): Map<string, Variable['use']> {
  const uses = new Map<string, Variable['use']>();
  const types = new TypeInfo(schema);
  const visitor = visitWithTypeInfo(types, {
    VariableDefinition: () => false,
    Variable({ name: { value: name } }) {
      if (!types.getDirective() && types.getParentType() === schema.getMutationType()) return;
      if (PAGE_ARGUMENTS.includes(types.getArgument()?.name ?? '')) uses.set(name, 'value');
      else if (!uses.has(name)) uses.set(name, 'shape');
    },
  });
  visit(document, visitor);
  return uses;
}
