import type { InputPath } from '../errors.js';
import type { Stored } from '../model/codec.js';
import type { Attribute, Entity, Inverse, Junction, StoredField } from '../model/model.js';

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
  /** Whether the row was found by its key. Unless it differs, it is then not even locked. */
  matched?: boolean;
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
  const { key, options } = change.entity;
  const values = key.map(
    (part) =>
      storedValue(change, part) ??
      (part.name === options.position ? change.nextPosition : undefined),
  );
  return key.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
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
    if (change.id === undefined && givenPosition(change) === undefined)
      change.nextPosition ??= ++position;
  }
}
