import {
  GraphQLError,
  isValueNode,
  Kind,
  validate,
  visit,
  type ASTNode,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import { badInput, type InputPath } from '../errors.js';
import { limitExceeded } from '../limits/limits.js';
import { argumentPath } from './argumentPath.js';

/** graphql-js compares like fields in pairs. Past this many it gives up, with this message. */
const MAX_COMPARISONS = 500_000;
const GAVE_UP = 'Validation aborted.';

/** A bad value is the same fault in the text as in a variable, so it gets the same code and path. */
export function validateDocument(
  schema: GraphQLSchema,
  document: DocumentNode,
): readonly GraphQLError[] {
  const errors = validate(schema, document);
  if (errors.length === 0) return errors;
  if (errors.at(-1)?.message === GAVE_UP) {
    return [
      limitExceeded('comparisons between repeated fields and fragments', MAX_COMPARISONS, 'more'),
    ];
  }
  const paths = valuePaths(
    document,
    new Set(errors.flatMap(({ nodes }) => nodes?.slice(0, 1) ?? [])),
  );
  return errors.map(({ message, nodes }) => {
    const path = nodes?.[0] && paths.get(nodes[0]);
    const error = path
      ? badInput(path, 'type', message)
      : { message, extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } };
    return new GraphQLError(error.message, { nodes, extensions: error.extensions });
  });
}

function valuePaths(document: DocumentNode, wanted: ReadonlySet<ASTNode>): Map<ASTNode, InputPath> {
  const paths = new Map<ASTNode, InputPath>();
  visit(document, {
    enter(node, _key, parent, keys, ancestors) {
      if (!wanted.has(node) || !isValueNode(node) || node.kind === Kind.VARIABLE) return;
      paths.set(node, argumentPath(parent, keys, ancestors));
    },
  });
  return paths;
}
