/**
 * Holds bare rows back while any hand-written resolver is still at work. They are then loaded
 * together, however unevenly their resolvers finished.
 */
export class ResolverGate {
  private running = 0;
  private readonly waiting: (() => void)[] = [];

  async track<Result>(result: Promise<Result>): Promise<Result> {
    this.running += 1;
    try {
      return await result;
    } finally {
      this.running -= 1;
      this.openSoon();
    }
  }

  pass(): Promise<void> {
    return new Promise((resolve) => {
      if (this.waiting.push(resolve) === 1) this.openSoon();
    });
  }

  /** After this turn of the event loop, in which finished resolvers start those below them. */
  private openSoon(): void {
    if (this.running > 0 || this.waiting.length === 0) return;
    setImmediate(() => {
      if (this.running === 0) for (const resolve of this.waiting.splice(0)) resolve();
    });
  }
}
