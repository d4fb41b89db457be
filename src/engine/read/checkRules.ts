import { ModelError, type Entity } from '../model/model.js';
import type { Rule } from '../model/resource.js';
import { Row } from '../model/row.js';
import { Conditions, writeRules } from './conditions.js';

/** Compiles each rule once, so that a faulty one stops start-up. */
export function checkRules(entity: Entity): void {
  const row = new Row(entity);
  const fields = [...entity.fields.values()];
  const rules: (readonly [string, Rule | undefined])[] = [
    ['read', entity.options.read],
    ...Object.entries(writeRules(entity)),
    ...fields.map(({ name, options }) => [name, options.read] as const),
  ];
  for (const [name, rule] of rules) {
    try {
      if (rule === undefined) continue;
      refuseGaps(rule);
      new Conditions('user').permits(row, rule);
    } catch (error) {
      throw new ModelError(entity.name, `its ${name} rule is faulty. ${(error as Error).message}`);
    }
  }
}

/** In a filter an undefined part counts as absent, which in a rule would open the door. */
function refuseGaps(rule: unknown): void {
  if (rule === undefined || rule === null) throw new Error('A part of it is null or undefined.');
  if (typeof rule === 'object') Object.values(rule).forEach(refuseGaps);
}
