import { Kind, type ASTNode } from 'graphql';
import type { InputPath } from '../errors.js';

/** Where a visited value is among its field's arguments. It takes what `visit` gives a visitor. */
export function argumentPath(
  parent: ASTNode | readonly ASTNode[] | undefined,
  keys: InputPath,
  ancestors: readonly (ASTNode | readonly ASTNode[])[],
): InputPath {
  return [...ancestors, parent].flatMap((ancestor, depth): InputPath => {
    if (keys[depth - 1] === 'values') return [keys[depth] ?? 0];
    const { kind, name } = ancestor as { kind?: Kind; name?: { value: string } };
    return name && (kind === Kind.ARGUMENT || kind === Kind.OBJECT_FIELD) ? [name.value] : [];
  });
}
