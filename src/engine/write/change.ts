import { badInput, type InputPath, type Issue } from '../errors.js';
import type { Stored } from '../model/codec.js';
import {
  attributes,
  isRequired,
  type Attribute,
  type Entity,
  type Inverse,
  type Junction,
  type StoredField,
} from '../model/model.js';

const MAX_POSITION = 2 ** 31 - 1;

/** An existing row as an input names it. Equal namings are one object. */
export interface Ref {
  readonly field: StoredField;
  readonly key: Stored;
  /** Everywhere that the input names it. */
  readonly paths: InputPath[];
  /** Its primary key, once it is found. */
  id?: string;
}

/** What is to happen to one row, and to the rows that it owns or links to. */
export interface Change {
  readonly entity: Entity;
  readonly path: InputPath;
  /** An attribute that is not here is left alone. */
  readonly values: Map<Attribute, Stored | Ref | null>;
  readonly owned: Map<Inverse, OwnedEdit>;
  readonly links: Map<Junction, LinkEdit>;
  /** The primary key: given, matched by key, or that of the inserted row. */
  id?: string;
  /** Where the input names the row, if not at `path`. */
  idPath?: InputPath;
  /** Whether the row was found by its key. Unless it differs, it is then not even locked. */
  matched?: boolean;
  /** Whether it is an item of a `set`, which must name even the rows that it only keeps. */
  listed?: boolean;
  expectedVersion?: number;
  /** The position that it takes if it gives none. */
  nextPosition?: number;
  /** Set where an owner is only passed through, to write its children under their own rules. */
  passage?: 'ownRules' | 'ownerRules';
  outcome?: 'created' | 'updated' | 'unchanged' | 'deleted';
}

export interface OwnedEdit {
  readonly path: InputPath;
  readonly create: Change[];
  readonly update: Change[];
  readonly delete: Change[];
  /** Each updates the row with its id or key, or else is created. */
  readonly merge: Change[];
  /** Whether the rows that `merge` leaves out are deleted. */
  readonly exclusive: boolean;
}

export interface LinkEdit {
  readonly add: readonly Ref[];
  readonly remove: readonly Ref[];
  /** Whether the links that `add` leaves out are removed. */
  readonly exclusive: boolean;
}

export function emptyChange(entity: Entity, path: InputPath, id?: string): Change {
  return { entity, path, id, values: new Map(), owned: new Map(), links: new Map() };
}

export function emptyEdit(path: InputPath, exclusive = false): OwnedEdit {
  return { path, create: [], update: [], delete: [], merge: [], exclusive };
}

/** The value as SQL takes it; `undefined` when the change gives none. */
export function storedValue({ values }: Change, attribute: Attribute): Stored | null | undefined {
  const value = values.get(attribute);
  return typeof value === 'object' && value !== null ? value.id : value;
}

/** The values of the entity's key, if the change has them all. */
export function keyOf(change: Change): Stored[] | undefined {
  return keyFrom(change, storedValue);
}

/** The key as the input spells it, before references are looked up and owners are known. */
export function spelledKeyOf(change: Change): Stored[] | undefined {
  return keyFrom(change, ({ entity, values }, part) => {
    const value = values.get(part) ?? (part === entity.owner ? '' : undefined);
    return typeof value === 'object' ? `${value.field.name} ${String(value.key)}` : value;
  });
}

function keyFrom(change: Change, valueOf: typeof storedValue): Stored[] | undefined {
  const { key, options } = change.entity;
  const values = key.map(
    (part) =>
      valueOf(change, part) ?? (part.name === options.position ? change.nextPosition : undefined),
  );
  return key.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
}

/** What the changes lack to be new rows. An owner comes from where the row is in the input. */
export function missingValues(entity: Entity, changes: readonly Change[]): Issue[] {
  const required = attributes(entity).filter((each) => each !== entity.owner && isRequired(each));
  const message = `A new ${entity.name} needs this.`;
  return changes.flatMap(({ values, path }) =>
    required
      .filter((attribute) => !values.has(attribute))
      .map(({ name }) => ({ path: [...path, name], rule: 'required', message })),
  );
}

export function givenPosition(change: Change): number | undefined {
  const { fields, options } = change.entity;
  const field = options.position === undefined ? undefined : fields.get(options.position);
  return change.values.get(field as StoredField) as number | undefined;
}

/** Gives the rows that have no position the next ones after `last`, and after all given ones. */
export function numberRows(changes: readonly Change[], last: number): void {
  let position = changes.reduce(
    (highest, change) => Math.max(highest, givenPosition(change) ?? change.nextPosition ?? 0),
    last,
  );
  for (const change of changes) {
    if (change.id !== undefined || givenPosition(change) !== undefined) continue;
    change.nextPosition ??= ++position;
    if (position > MAX_POSITION) {
      const path = [...change.path, String(change.entity.options.position)];
      throw badInput(path, 'max', `No position is left after ${MAX_POSITION}. Renumber the list.`);
    }
  }
}
