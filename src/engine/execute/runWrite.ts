import type { GraphQLResolveInfo } from 'graphql';
import { isAdmin } from '../caller.js';
import { ServiceError } from '../errors.js';
import type { Entity } from '../model/model.js';
import type { EntityClass, Filter } from '../model/resource.js';
import type { WriteKind } from '../schema/rootFields.js';
import { requireSuppliedVariables } from '../write/bulkFilter.js';
import type { Input } from '../write/changeParser.js';
import { Writer } from '../write/writer.js';
import type { Execution } from './execution.js';

/** The arguments of all derived mutations. Each has some of them. */
export interface WriteArguments {
  readonly id: string;
  readonly input: Input;
  readonly inputs: readonly Input[];
  readonly patch: Input;
  readonly where: Filter;
  readonly expectedVersion?: number | null;
  readonly limit?: number | null;
}

export function runWrite(
  kind: WriteKind,
  entity: Entity,
  args: WriteArguments,
  execution: Execution,
  { fieldName, fieldNodes, variableValues }: GraphQLResolveInfo,
): Promise<unknown> {
  const { store, transaction, field: path } = execution;
  const target = entity.repository.target as EntityClass;
  const { id, expectedVersion } = args;
  if (kind === 'create') return store.create(target, args.input, ['input']);
  if (kind === 'update')
    return store.update(target, { id }, args.patch, { expectedVersion, path: ['patch'] });
  if (kind === 'delete') return store.delete(target, { id }, expectedVersion);

  if (!transaction || !isAdmin(store.caller)) {
    throw new ServiceError(
      store.caller ? 'FORBIDDEN' : 'UNAUTHENTICATED',
      `Only an admin may use ${fieldName}.`,
    );
  }
  const filter = fieldNodes[0]?.arguments?.find(({ name }) => name.value === 'where');
  if (filter) requireSuppliedVariables(filter.value, variableValues, ['where']);
  switch (kind) {
    case 'upsert':
      return new Writer(transaction, { path, history: true }).upsert(
        entity,
        args.inputs,
        (index) => ['inputs', index],
      );
    case 'updateWhere':
      return store.updateWhere(target, args.where, args.patch);
    case 'deleteWhere':
      return new Writer(transaction, { path })
        .deleteWhere(entity, args.where, args.limit)
        .then((count) => ({ count }));
  }
}
