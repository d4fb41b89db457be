import type { Caller } from './caller.js';

/** Stands in a plan for a value that each request supplies anew. */
export class Deferred<Value = unknown> {
  constructor(readonly compute: (bindings: Bindings) => Value) {}
}

export type MaybeDeferred<Value> = Value | Deferred<Value>;

/** Applies `convert` now to a known value, and at each request to a deferred one. */
export function derive<From, To>(
  value: MaybeDeferred<From>,
  convert: (value: From, bindings?: Bindings) => To,
): MaybeDeferred<To> {
  return value instanceof Deferred
    ? new Deferred((bindings) => convert(bindings.resolve(value), bindings))
    : convert(value);
}

/** What one request fills a plan in with. */
export class Bindings {
  private readonly computed = new Map<Deferred, unknown>();

  constructor(
    readonly caller: Caller | undefined,
    readonly variables: Readonly<Record<string, unknown>> = {},
  ) {}

  resolve<Value>(value: MaybeDeferred<Value>): Value {
    if (!(value instanceof Deferred)) return value;
    if (!this.computed.has(value)) this.computed.set(value, value.compute(this));
    return this.computed.get(value) as Value;
  }
}
