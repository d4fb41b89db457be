import { EventsLostError, type OperationResponse } from '../operation.js';

/** Twice what one transaction can announce. */
const MAX_UNREAD = 2_000;

type Next = IteratorResult<OperationResponse, undefined>;

/** One client's stream. It holds only so much that the client has not taken yet. */
export class Subscriber implements AsyncIterableIterator<OperationResponse, undefined> {
  private readonly unread: OperationResponse[] = [];
  private readonly waiting: (() => void)[] = [];
  private ending?: { readonly error?: EventsLostError };

  constructor(private readonly onEnd: () => void) {}

  push(response: OperationResponse): void {
    if (this.ending) return;
    if (this.unread.push(response) > MAX_UNREAD)
      this.end(new EventsLostError('The client is too slow.'));
    else this.waiting.shift()?.();
  }

  end(error?: EventsLostError): void {
    if (this.ending) return;
    this.ending = { error };
    this.unread.length = 0;
    for (const wake of this.waiting.splice(0)) wake();
    this.onEnd();
  }

  async next(): Promise<Next> {
    while (!this.ending) {
      const value = this.unread.shift();
      if (value) return { value };
      await new Promise<void>((wake) => this.waiting.push(wake));
    }
    if (this.ending.error) throw this.ending.error;
    return { done: true, value: undefined };
  }

  return(): Promise<Next> {
    this.end();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
