import { defaultFieldResolver, getNamedType, isObjectType, type GraphQLResolveInfo } from 'graphql';
import { selectedFields, type Scope, type SelectedField } from '../selectedFields.js';
import { ROW, valueWeight } from './weights.js';

/**
 * Introspection has no pages, but its data is at hand, so its values are simply counted. Each weighs
 * as a row: any may be a description, and graphql-js completes it. Counting stops past `room`.
 */
export function weighIntrospection(
  scope: Scope,
  { key, definition, args, nodes }: SelectedField,
  room: number,
  sources: readonly unknown[] = [undefined],
): number {
  let weight = sources.length * ROW * valueWeight(key);
  const type = getNamedType(definition.type);
  if (!isObjectType(type) || weight > room) return weight;

  const { resolve = defaultFieldResolver, name: fieldName } = definition;
  const info = { schema: scope.schema, fieldName } as GraphQLResolveInfo;
  const values = sources.flatMap((source) => resolve(source, args, undefined, info) ?? []);
  for (const field of selectedFields(scope, type, nodes)) {
    if (weight > room) break;
    weight += weighIntrospection(scope, field, room - weight, values);
  }
  return weight;
}
