import {
  buildASTSchema,
  isScalarType,
  Kind,
  validateSchema,
  visit,
  type ASTNode,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
  type TypeDefinitionNode,
} from 'graphql';
import { groupBy } from '../groupBy.js';
import { INT } from '../model/codec.js';
import { exposedFields, ModelError, type Model } from '../model/model.js';
import { indexSdl } from '../model/sdlIndex.js';
import { completeType } from './completeType.js';
import { connectionTypes, PAGE_INFO_SDL } from './connectionTypes.js';
import { filterTypes, ORDER_DIRECTION_SDL, scalarFilterType } from './filterTypes.js';
import { inputTypes, referenceTypes, RESULT_SDL } from './inputTypes.js';
import { CHANGE_KIND_SDL, changeType, NODE_SDL, rootFields, type RootField } from './rootFields.js';
import { implementScalar, SCALAR_SDL } from './scalars.js';
import { definition, parseTypes } from './sdl.js';

const ROOT_DESCRIPTIONS: Readonly<Record<string, string>> = {
  Query: 'Reads. A response shows one state of the database.',
  Mutation: 'Writes. An operation is one transaction: if any field fails, nothing is stored.',
  Subscription: 'Committed changes, as they happen.',
};

export interface DerivedSchema {
  /** Without resolvers. */
  readonly schema: GraphQLSchema;
  readonly roots: readonly RootField[];
  /** The object types whose values only plans can build, such as connections. */
  readonly plannedTypes: ReadonlySet<string>;
}

/** The whole API: the hand-written SDL, and all that follows from the model. */
export function deriveSchema(model: Model, sdl: DocumentNode): DerivedSchema {
  const entities = [...model.values()];
  const index = indexSdl(sdl);
  const handWritten = index.objects;
  // A hand-written root field takes the place of the derived one.
  const roots = rootFields(model).filter(
    ({ type, name }) => !handWritten.get(type)?.some((field) => field.name === name),
  );
  const rootTypes = Object.entries(ROOT_DESCRIPTIONS).flatMap(([type, description]) => {
    const fields = roots.filter((root) => root.type === type).map((root) => root.sdl);
    return fields.length > 0 || handWritten.has(type)
      ? definition(description, `type ${type}`, fields)
      : [];
  });

  const codecs = [INT, ...entities.flatMap(exposedFields).map(({ codec }) => codec)];
  const planned = parseTypes([
    PAGE_INFO_SDL,
    ...entities.flatMap(connectionTypes),
    ...entities.filter(({ options }) => options.subscription).map(changeType),
  ]);
  const offered = [
    ...planned,
    ...parseTypes([
      ...SCALAR_SDL,
      ...RESULT_SDL,
      NODE_SDL,
      CHANGE_KIND_SDL,
      ORDER_DIRECTION_SDL,
      ...[...groupBy(codecs, ({ scalar }) => scalar).values()].flatMap((group) =>
        group.slice(0, 1).map(scalarFilterType),
      ),
      ...entities.flatMap(filterTypes),
      ...entities.filter(({ isNode }) => isNode).flatMap(referenceTypes),
      ...entities.filter(({ writable }) => writable).flatMap(inputTypes),
    ]),
  ];

  const own = [
    ...parseTypes(rootTypes),
    ...sdl.definitions.map((node) => extendRoot(completeType(node, model, index))),
  ];
  const schema = build([...own, ...reachable(own, offered)]);
  Object.values(schema.getTypeMap()).filter(isScalarType).forEach(implementScalar);
  const plannedTypes = planned
    .filter(({ kind }) => kind === Kind.OBJECT_TYPE_DEFINITION)
    .map(({ name }) => name.value);
  return { schema, roots, plannedTypes: new Set(plannedTypes) };
}

/** Every domain may say `type Query`. */
function extendRoot(node: DefinitionNode): DefinitionNode {
  const isRoot = node.kind === Kind.OBJECT_TYPE_DEFINITION && node.name.value in ROOT_DESCRIPTIONS;
  return isRoot ? { ...node, kind: Kind.OBJECT_TYPE_EXTENSION } : node;
}

/** Those of the offered types that the API leads to. */
function reachable(
  own: readonly DefinitionNode[],
  offered: readonly TypeDefinitionNode[],
): TypeDefinitionNode[] {
  const byName = groupBy(offered, ({ name }) => name.value);
  const found = new Set<TypeDefinitionNode>();
  const follow = (node: ASTNode): void => {
    visit(node, {
      NamedType({ name }) {
        for (const type of byName.get(name.value) ?? []) found.add(type);
      },
    });
  };
  own.forEach(follow);
  // A set's iterator also reaches what is added on the way.
  for (const type of found) follow(type);
  return offered.filter((type) => found.has(type));
}

function build(definitions: readonly DefinitionNode[]): GraphQLSchema {
  let faults: readonly Error[];
  try {
    const schema = buildASTSchema({ kind: Kind.DOCUMENT, definitions });
    faults = validateSchema(schema);
    if (faults.length === 0) return schema;
  } catch (error) {
    faults = [error as Error];
  }
  throw new ModelError(
    'The SDL, with the derived types',
    faults.map(({ message }) => message).join(' '),
  );
}
