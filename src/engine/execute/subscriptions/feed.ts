import type { UnitOfWork } from '../../../database/unitOfWork.js';
import type { ChangeEvent } from '../../write/changeLog.js';
import { Execution, type PreparedRequest } from '../execution.js';
import { EventsLostError } from '../operation.js';
import { present } from '../presentError.js';
import { loadEvents } from './loadEvents.js';
import type { ChangesPlan } from './planChanges.js';
import type { Subscriber } from './subscriber.js';

const EVENTS_PER_LOAD = 100;
const MAX_QUEUED = 10_000;

/** Runs `load` in a unit of work, when there is a connection to spare. */
export type WithWork = (load: (work: UnitOfWork) => Promise<void>) => Promise<void>;

/** The subscribers that share a selection and rights, and so one load for each event. */
export class Feed {
  readonly subscribers = new Set<Subscriber>();

  private readonly queue: ChangeEvent[] = [];
  private draining = false;

  constructor(
    private readonly prepared: PreparedRequest,
    readonly plan: ChangesPlan,
    private readonly withWork: WithWork,
  ) {}

  hear(events: readonly ChangeEvent[]): void {
    if (this.queue.push(...events) > MAX_QUEUED)
      this.end(new EventsLostError('Events come faster than they load.'));
    else if (!this.draining) void this.drain();
  }

  end(error?: EventsLostError): void {
    this.queue.length = 0;
    for (const subscriber of this.subscribers) subscriber.end(error);
  }

  /** One load at a time, which keeps the order of commits. */
  private async drain(): Promise<void> {
    this.draining = true;
    try {
      while (this.queue.length > 0) await this.withWork((work) => this.send(work));
    } catch (error) {
      this.prepared.request.observer?.onError?.(error);
      this.end(new EventsLostError('An event could not be loaded.'));
    }
    this.draining = false;
  }

  private async send(work: UnitOfWork): Promise<void> {
    const events = this.queue.splice(0, EVENTS_PER_LOAD);
    if (this.subscribers.size === 0) return;
    for (const result of await loadEvents(new Execution(this.prepared, work), this.plan, events)) {
      const response = present(result, this.prepared.request.observer);
      for (const subscriber of this.subscribers) subscriber.push(response);
    }
  }
}
