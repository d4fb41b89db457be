import {
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type FragmentSpreadNode,
  type SelectionSetNode,
} from 'graphql';
import { enforceLimit, limitExceeded, MAX_NESTING, type Limits } from './limits.js';

/** Validation reads a fragment again for each operation, and planning for each spread. */
const MAX_GROWTH = 10;

const NESTED_SELECTIONS = 'the depth of nested fragments and fields';

/** The size of a selection set, as if each spread were replaced by its fragment. */
interface Extent {
  fields: number;
  fragments: number;
  depth: number;
  /** Like depth, but each fragment is a level too. */
  nesting: number;
  /** The length of the text that its spreads stand for. */
  spreadText: number;
}

/** Measures each fragment once, so a document that expands exponentially costs no more. */
export function checkDocument(document: DocumentNode, limits: Limits): void {
  const definitions = document.definitions.filter(isExecutableDefinitionNode);
  const extents = new Extents(definitions);
  let expandedText = 0;
  for (const definition of definitions) {
    const { fields, fragments, depth, nesting, spreadText } = extents.of(definition, 0);
    enforceLimit('depth', limits.maxDepth, depth);
    enforceLimit('fields, with fragments expanded,', limits.maxFields, fields);
    enforceLimit('uses of fragments', limits.maxFields, fragments);
    enforceLimit(NESTED_SELECTIONS, MAX_NESTING, nesting);
    if (definition.kind === Kind.OPERATION_DEFINITION) expandedText += spreadText;
  }
  enforceLimit(
    'text that fragments expand to',
    MAX_GROWTH * limits.maxOperationBytes,
    expandedText,
  );
}

class Extents {
  private readonly fragments = new Map<string, ExecutableDefinitionNode>();
  /** Undefined while a definition is being measured. */
  private readonly known = new Map<ExecutableDefinitionNode, Extent | undefined>();

  constructor(definitions: readonly ExecutableDefinitionNode[]) {
    for (const node of definitions) {
      if (node.kind === Kind.FRAGMENT_DEFINITION) this.fragments.set(node.name.value, node);
    }
  }

  of(definition: ExecutableDefinitionNode, level: number): Extent {
    let extent = this.known.get(definition);
    if (!extent) {
      this.known.set(definition, undefined);
      extent = this.measure(definition.selectionSet, level);
      this.known.set(definition, extent);
    }
    return extent;
  }

  private measure(set: SelectionSetNode | undefined, level: number): Extent {
    if (level > MAX_NESTING)
      throw limitExceeded(NESTED_SELECTIONS, MAX_NESTING, `at least ${level}`);
    const total: Extent = { fields: 0, fragments: 0, depth: 0, nesting: 0, spreadText: 0 };
    for (const selection of set?.selections ?? []) {
      const inner =
        selection.kind === Kind.FRAGMENT_SPREAD
          ? this.expand(selection, level + 1)
          : this.measure(selection.selectionSet, level + 1);
      const isField = selection.kind === Kind.FIELD;
      total.fields += inner.fields + Number(isField);
      total.fragments += inner.fragments + Number(!isField);
      total.depth = Math.max(total.depth, inner.depth + Number(isField));
      total.nesting = Math.max(total.nesting, inner.nesting + 1);
      total.spreadText += inner.spreadText;
    }
    return total;
  }

  private expand(spread: FragmentSpreadNode, level: number): Extent {
    const fragment = this.fragments.get(spread.name.value);
    // Validation reports an unknown fragment.
    if (!fragment) return this.measure(undefined, level);
    // A cycle has no size, so it cannot wait for validation.
    if (this.known.has(fragment) && !this.known.get(fragment)) {
      throw new GraphQLError(`Cannot spread fragment "${spread.name.value}" within itself.`, {
        nodes: spread,
        extensions: { code: 'GRAPHQL_VALIDATION_FAILED' },
      });
    }
    const extent = this.of(fragment, level);
    const { start = 0, end = 0 } = fragment.loc ?? {};
    return { ...extent, spreadText: extent.spreadText + end - start };
  }
}
