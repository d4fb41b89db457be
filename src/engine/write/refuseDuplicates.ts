import { ServiceError, type Issue } from '../errors.js';
import { keyOf, type Change } from './change.js';

/** Refuses changes that name one row twice, by id or by key: which should win is anyone's guess. */
export function refuseDuplicates(changes: readonly Change[]): void {
  if (changes.length < 2) return;
  const issues = duplicates(changes, keyOf);
  if (issues.length > 0) throw ServiceError.of('BAD_USER_INPUT', issues);
}

export function duplicates(changes: readonly Change[], keyOfChange: typeof keyOf): Issue[] {
  const seen = new Set<string>();
  const issues: Issue[] = [];
  for (const change of changes) {
    const { id, entity, path } = change;
    const key = keyOfChange(change);
    const names = [id, key && JSON.stringify(key)].filter((name) => name !== undefined);
    const repeated = names.find((name) => seen.has(name));
    for (const name of names) seen.add(name);
    if (repeated === undefined) continue;
    const parts = entity.key.filter((part) => part !== entity.owner).map(({ name }) => name);
    const what = repeated === id ? 'id' : parts.join(' and ') || 'owner';
    issues.push({
      path,
      rule: 'duplicate',
      message: `An earlier ${entity.name} in this input has the same ${what}.`,
    });
  }
  return issues;
}
