/** Chance that repeats: the same seed gives the same throws on every machine. */
export class Dice {
  constructor(private state: number) {}

  /** From `min` to `max`, both included. */
  between(min: number, max: number): number {
    // Park and Miller's generator, whose products stay exact in a double.
    this.state = (this.state * 48_271) % 2_147_483_647;
    return min + (this.state % (max - min + 1));
  }

  chance(percent: number): boolean {
    return this.between(1, 100) <= percent;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }

  /** Up to `count` of the items, none twice. */
  sample<Item>(items: readonly Item[], count: number): Item[] {
    const left = [...items];
    return items.slice(0, count).flatMap(() => left.splice(this.between(0, left.length - 1), 1));
  }
}
