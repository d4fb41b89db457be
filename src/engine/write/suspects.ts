import type pg from 'pg';
import { attributes, type Attribute, type Entity } from '../model/model.js';
import type { Constraint } from '../model/resource.js';
import { storedValue, type Change } from './change.js';

/** The part of an error's detail that reads alike in every language: `(a, b)=(1, 2)`. */
const KEY = /^[^(]*\((?<columns>[^()]+)\)=\((?<values>[^()]*)\)/;

/** The columns and values of the key that a violation names, if they can be told apart. */
export function violatedKey({ detail = '' }: pg.DatabaseError): Map<string, string> | undefined {
  const { columns, values = '' } = KEY.exec(detail)?.groups ?? {};
  const names = columns?.replaceAll('"', '').split(', ');
  const parts = names?.length === 1 ? [values] : values.split(', ');
  if (names?.length !== parts.length) return undefined;
  return new Map(names.map((name, index) => [name, String(parts[index])]));
}

/** PostgreSQL describes the row that broke a constraint. These are the changes that fit its words. */
export function suspects(
  violation: pg.DatabaseError,
  entity: Entity,
  { field, precheck }: Constraint,
  changes: readonly Change[],
): Change[] {
  const all = attributes(entity);
  const [own, other] = [field, precheck?.against].map((name) =>
    all.find((attribute) => attribute.name === name),
  );
  const valueOf = (change: Change, attribute: Attribute | undefined): unknown =>
    attribute && storedValue(change, attribute);
  const key = violatedKey(violation);

  return changes.filter((change) => {
    const [value, against] = [valueOf(change, own), valueOf(change, other)];
    if (value === undefined && against === undefined) return false;
    if (precheck && value !== undefined && against !== undefined) {
      return !precheck.holds(value, against);
    }
    // A check lists the values of the whole row, and so its id.
    if (precheck) return change.id === undefined || listed(violation).includes(change.id);
    return all.every((attribute) => {
      const [given, named] = [storedValue(change, attribute), key?.get(attribute.column.name)];
      return given === undefined || named === undefined || String(given) === named;
    });
  });
}

function listed({ detail = '' }: pg.DatabaseError): string[] {
  return detail.split(/\(|, |\)/);
}
