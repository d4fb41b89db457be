import { owns, type Entity, type Inverse, type Reference } from '../model/model.js';
import type { Guard } from '../model/resource.js';
import { givenPosition, numberRows, type Change, type OwnedEdit } from './change.js';
import { notFound, refusal } from './checks.js';
import { deleteOthers, deleteRows } from './deleteRows.js';
import { lastPositions, matchByKey } from './findRows.js';
import { insertRows } from './insertRows.js';
import { refuseDuplicates } from './refuseDuplicates.js';
import { touchRows, updateRows } from './updateRows.js';
import { writeLinks } from './writeLinks.js';
import type { Writing } from './writing.js';

/** One owner's edit of one relation. */
interface Family {
  readonly parent: Change;
  readonly edit: OwnedEdit;
}

/**
 * Writes one level of a graph and then the levels below it. Each step takes all rows of its level
 * at once, so the number of statements follows the input's shape and not its size. A row is locked
 * before its children are touched, which is what keeps their positions and counts safe.
 */
export async function saveRows(
  writing: Writing,
  entity: Entity,
  changes: readonly Change[],
): Promise<void> {
  const frozen = await updateRows(
    writing,
    entity,
    changes.filter(({ id }) => id !== undefined),
  );
  await insertRows(
    writing,
    entity,
    changes.filter(({ id }) => id === undefined),
  );

  const stale = new Set<Change>();
  const updated = new Set<Change>();
  await settle(
    [...entity.relations.values()].map(async (relation) => {
      let affected: readonly Change[] = [];
      if (relation.kind === 'junction') {
        const linking = changes.filter(({ links }) => links.has(relation));
        if (linking.length > 0) affected = await writeLinks(writing, relation, linking);
      } else if (owns(relation)) {
        const families = changes.flatMap((parent) => {
          const edit = parent.owned.get(relation);
          return edit ? { parent, edit } : [];
        });
        if (families.length > 0) affected = await saveOwned(writing, relation, families);
      }
      for (const change of affected) {
        refuseIfFrozen(change, relation.name, frozen.get(change));
        if (change.outcome !== 'unchanged') continue;
        updated.add(change);
        if (relation.kind === 'junction' || !relation.target.options.contributed) stale.add(change);
      }
    }),
  );

  await touchRows(writing, entity, [...stale]);
  for (const change of updated) change.outcome = 'updated';
  for (const { outcome, id } of changes) {
    if (outcome === 'updated') writing.transaction.log.record(entity, ['UPDATED', id as string]);
  }
}

/** Returns the parents whose children changed. */
async function saveOwned(
  writing: Writing,
  relation: Inverse,
  families: readonly Family[],
): Promise<Change[]> {
  const { target } = relation;
  const owner = target.owner as Reference;
  const saved = ({ edit }: Family): Change[] => [...edit.update, ...edit.merge, ...edit.create];
  for (const family of families) {
    for (const child of [...saved(family), ...family.edit.delete])
      child.values.set(owner, family.parent.id as string);
  }
  // A new parent has no children yet, so there is nothing to match, number after or delete.
  const existing = families.filter(({ parent }) => parent.outcome !== 'created');
  const strays = families
    .filter(({ parent }) => parent.outcome === 'created')
    .flatMap(saved)
    .filter(({ id }) => id !== undefined);
  if (strays.length > 0) throw notFound(strays);

  const removed = families.flatMap(({ edit }) => edit.delete);
  refuseDuplicates([...removed, ...families.flatMap(saved)]);
  await matchByKey(
    writing,
    target,
    existing.flatMap(({ edit }) => edit.merge),
  );
  await assignPositions(writing, owner, families, saved);

  const exclusive = existing.filter(({ edit }) => edit.exclusive);
  const owners = new Map(exclusive.map(({ parent, edit }) => [parent.id as string, edit.path]));
  const kept = exclusive.flatMap(saved).flatMap(({ id }) => id ?? []);
  const bereaved = new Set<string | undefined>(await deleteOthers(writing, owner, owners, kept));
  await deleteRows(writing, target, removed);
  await saveRows(writing, target, families.flatMap(saved));

  const changed = (family: Family): boolean =>
    bereaved.has(family.parent.id) ||
    family.edit.delete.length > 0 ||
    saved(family).some(({ outcome }) => outcome !== 'unchanged');
  return families.filter(changed).map(({ parent }) => parent);
}

/** Runs before any deletion, so that one write never hands a position from one row to another. */
async function assignPositions(
  writing: Writing,
  owner: Reference,
  families: readonly Family[],
  childrenOf: (family: Family) => Change[],
): Promise<void> {
  const { position } = owner.entity.options;
  if (!position) return;
  const unnumbered = (child: Change): boolean =>
    child.id === undefined && (givenPosition(child) ?? child.nextPosition) === undefined;
  const waiting = families.filter((family) => childrenOf(family).some(unnumbered));
  const ids = waiting
    .filter(({ parent }) => parent.outcome !== 'created')
    .map(({ parent }) => parent.id as string);
  const lasts = await lastPositions(writing, owner, position, ids);
  const lastOf = new Map<string | undefined, number | undefined>(
    ids.map((id, index) => [id, lasts[index]]),
  );
  for (const family of waiting) numberRows(childrenOf(family), lastOf.get(family.parent.id) ?? 0);
}

function refuseIfFrozen({ path }: Change, relation: string, guards: readonly Guard[] = []): void {
  const guard = guards.find(({ field }) => field === relation);
  if (guard) throw refusal(guard, path);
}

/** Sibling relations share round trips. If one fails, none is left running behind the error. */
async function settle(steps: readonly Promise<void>[]): Promise<void> {
  for (const result of await Promise.allSettled(steps)) {
    if (result.status === 'rejected') throw result.reason;
  }
}
