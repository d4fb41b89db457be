import type { UnitOfWork } from '../../database/unitOfWork.js';
import { limitExceeded } from './limits.js';

/** The bytes that one operation's data may have. Page sizes cannot tell how long stored text is. */
export class ByteBudget {
  private spent = 0;
  private refusal?: Error;
  /** The pages in the response, each with its size once that was needed. */
  private readonly pages = new Map<unknown, number | undefined>();

  constructor(
    private readonly limit: number,
    private readonly work: Pick<UnitOfWork, 'interrupt'>,
  ) {}

  get left(): number {
    return this.limit - this.spent;
  }

  /** Past the limit it throws, and stops the statements that are already on their way. */
  spend(bytes: number): void {
    this.spent += bytes;
    if (this.spent <= this.limit) return;
    if (!this.refusal) {
      this.refusal = limitExceeded('response bytes', this.limit, `at least ${this.spent}`);
      this.work.interrupt(this.refusal);
    }
    throw this.refusal;
  }

  /** Parents that are the same row share one page, which is read once but sent for each of them. */
  place<Page>(page: Page): Page {
    if (this.refusal) throw this.refusal;
    const size = this.pages.has(page)
      ? (this.pages.get(page) ?? Buffer.byteLength(JSON.stringify(page)))
      : undefined;
    this.pages.set(page, size);
    this.spend(size ?? 0);
    return page;
  }
}
