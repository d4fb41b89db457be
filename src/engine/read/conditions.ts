import type { Role } from '../caller.js';
import { badInput, type InputPath } from '../errors.js';
import { INT, type Codec } from '../model/codec.js';
import { keyField, owns, type Entity, type Field, type Relation } from '../model/model.js';
import { CALLER, type Filter, type Rule, type WriteRules } from '../model/resource.js';
import { countOf, relatedTo, Row, type Related } from '../model/row.js';
import { Alias, and, EMPTY, FALSE, not, NULL, or, sql, TRUE, type Sql } from '../sql.js';
import { compare } from './comparison.js';

/**
 * PostgreSQL tries a filter's subqueries as joins in any order, and nested ones in two ways each.
 * Both take exponential time, so past this many it is told to run them as they are written.
 */
const MAX_REARRANGED = 6;

/**
 * Turns filters and access rules, which share a language, into SQL for one role. A caller's filter
 * sees only what the caller may read; a rule sees everything.
 */
export class Conditions {
  /** Whether any condition so far could differ between two callers of this role. */
  personal = false;

  /** How many the current filter has had. */
  private subqueries = 0;

  constructor(
    readonly role: Role,
    private readonly inRule = false,
  ) {}

  /** Whether the row passes a `where`. */
  matches(row: Row, filter: Filter | null | undefined, path: InputPath): Sql {
    this.subqueries = 0;
    return this.all(row, filter, path);
  }

  /** Whether the rule lets the caller at the row. Here `owner` is whoever may read the owner. */
  permits(row: Row, rule: Rule): Sql {
    if (this.role === 'admin' || rule === 'everyone') return TRUE;
    if (rule === 'admins') return FALSE;
    if (rule === 'signedIn') return this.role === 'user' ? TRUE : FALSE;
    if (rule !== 'owner') {
      this.personal = true;
      return new Conditions(this.role, true).matches(row, rule, []);
    }

    const { owner } = row.entity;
    if (!owner) throw badInput([], 'rule', "The rule 'owner' needs an owner.");
    const related = row.related(owner);
    const permitted = this.permits(related.row, owner.target.options.read);
    return permitted === TRUE ? TRUE : exists(related, permitted);
  }

  /** Whether the caller may read the row, reached from a visible one through `via`. */
  visible(row: Row, via?: Relation): Sql {
    if (this.inRule || (via && sharesVisibility(via))) return TRUE;
    return this.permits(row, row.entity.options.read);
  }

  /** The rows of a relation that the caller may read, from a row or from its key alone. */
  related(source: Row | Sql, relation: Relation): Related {
    const related = source instanceof Row ? source.related(relation) : relatedTo(source, relation);
    return { ...related, on: and([related.on, this.visible(related.row, relation)]) };
  }

  /** Whether a to-one relation always leads to a row that the caller may read. */
  isCertain(relation: Relation): boolean {
    const required = relation.kind === 'reference' && !relation.column.nullable;
    return required && this.visible(new Row(relation.target), relation) === TRUE;
  }

  /** The field's value, or null where the caller may not read it. */
  value(row: Row, field: Field, args?: Readonly<Record<string, Sql>>): Sql {
    const known = this.inRule || given(args).length > 0 ? undefined : row.known.get(field.name);
    if (known) return known;
    const { read } = field.options;
    const readable = read && !this.inRule ? this.permits(row, read) : TRUE;
    if (readable === FALSE) return sql`${NULL}::${field.codec.sqlType}`;
    const value = row.field(field, args);
    return readable === TRUE ? value : sql`CASE WHEN ${readable} THEN ${value} END`;
  }

  count(row: Row, relation: Relation, filter: Filter | null | undefined, path: InputPath): Sql {
    const known = this.inRule || filter ? undefined : row.known.get(relation.name);
    if (known) return known;
    const related = this.related(row, relation);
    const passes = filter ? this.matches(related.row, filter, path) : TRUE;
    return countOf({ ...related, on: and([related.on, passes]) });
  }

  private all(row: Row, filter: Filter | null | undefined, path: InputPath): Sql {
    return and(given(filter).map(([name, value]) => this.entry(row, name, value, [...path, name])));
  }

  private entry(row: Row, name: string, value: unknown, path: InputPath): Sql {
    if (name === 'and' || name === 'or') {
      const parts = (value as Filter[]).map((part, index) => this.all(row, part, [...path, index]));
      return name === 'and' ? and(parts) : or(parts);
    }
    const filter = value as Filter;
    if (name === 'not') return not(this.all(row, filter, path));

    const field = row.entity.fields.get(name);
    if (field) return this.passes(this.value(row, field), !field.column, field.codec, filter, path);
    const relation = row.entity.relations.get(name);
    if (!relation) throw badInput(path, 'field', `${row.entity.name} has no such field.`);
    if (relation.kind === 'reference' && namesOneRow(relation.target, filter)) {
      // As a value, the target's id can lead into an index that goes on with the list's order.
      const target = new Row(relation.target);
      const found = and([this.all(target, filter, path), this.visible(target, relation)]);
      if (found === FALSE) return FALSE;
      return sql`${row.value(name)} = (SELECT ${target.id} FROM ${target.from} WHERE ${found})`;
    }
    if (!relation.toMany) return this.quantified(row, relation, 'some', filter, path);
    return and(
      given(filter).map(([quantifier, inner]) =>
        this.quantified(row, relation, quantifier, inner as Filter, [...path, quantifier]),
      ),
    );
  }

  /** Always a subquery and never a join, so that no row comes twice. */
  private quantified(
    row: Row,
    relation: Relation,
    quantifier: string,
    filter: Filter,
    path: InputPath,
  ): Sql {
    if (quantifier === 'count') {
      return this.passes(this.count(row, relation, undefined, path), true, INT, filter, path);
    }
    const fenced = ++this.subqueries > MAX_REARRANGED;
    const related = this.related(row, relation);
    const passes = this.all(related.row, filter, path);
    if (quantifier === 'some') return exists(related, passes, fenced);
    if (quantifier !== 'none' && quantifier !== 'every') {
      throw badInput(path, 'operator', 'Expected some, none, every or count.');
    }
    const offender = exists(related, quantifier === 'none' ? passes : not(passes), fenced);
    return offender === FALSE ? TRUE : sql`NOT ${offender}`;
  }

  private passes(
    value: Sql,
    costly: boolean,
    codec: Codec,
    operators: Filter,
    path: InputPath,
  ): Sql {
    if (this.role === 'anonymous' && Object.values(operators).flat().includes(CALLER)) return FALSE;
    if (!costly || given(operators).length < 2) return compare(value, codec, operators, path);
    // OFFSET 0 keeps the planner from computing the value anew for each operator.
    const once = new Alias('v');
    return sql`(SELECT ${compare(once.column('value'), codec, operators, path)}
      FROM (SELECT ${value} AS value OFFSET 0) ${once})`;
  }
}

export function writeRules({ options: { write } }: Entity): Required<WriteRules> {
  if (typeof write === 'object' && 'create' in write && 'update' in write && 'delete' in write) {
    const rules = write as WriteRules;
    return { updated: rules.update, ...rules };
  }
  const rule = write === 'nobody' ? 'admins' : write;
  return { create: rule, update: rule, updated: rule, delete: rule };
}

/** The entries of an input object. A null one counts as absent. */
export function given(input: Filter | null | undefined): [string, unknown][] {
  return Object.entries(input ?? {}).filter(([, value]) => value !== null && value !== undefined);
}

function namesOneRow(entity: Entity, filter: Filter): boolean {
  return [entity.id, keyField(entity)].some(
    (field) => field && (filter[field.name] as Filter | null | undefined)?.eq !== undefined,
  );
}

function exists({ from, on }: Related, condition: Sql, fenced = false): Sql {
  const all = and([on, condition]);
  if (all === FALSE) return FALSE;
  return sql`EXISTS (SELECT FROM ${from} WHERE ${all}${fenced ? sql` OFFSET 0` : EMPTY})`;
}

function sharesVisibility(via: Relation): boolean {
  if (via === via.entity.owner) return via.entity.options.read === 'owner';
  return owns(via) && via.target.options.read === 'owner';
}
