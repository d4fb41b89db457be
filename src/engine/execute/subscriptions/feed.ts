import type { UnitOfWork } from '../../../database/unitOfWork.js';
import { Bindings } from '../../bindings.js';
import type { ChangeEvent, Notice } from '../../write/changeLog.js';
import { Execution, type PreparedRequest } from '../execution.js';
import { EventsLostError } from '../operation.js';
import { present } from '../presentError.js';
import { loadEvents } from './loadEvents.js';
import type { ChangesPlan } from './planChanges.js';
import type { Subscriber } from './subscriber.js';

const EVENTS_PER_LOAD = 100;
const MAX_QUEUED = 10_000;

/** The subscribers that share a selection and rights, and so one load for each event. */
export class Feed {
  readonly subscribers = new Set<Subscriber>();

  private readonly queue: ChangeEvent[] = [];
  private readonly only: unknown;
  private draining = false;

  constructor(
    private readonly prepared: PreparedRequest,
    private readonly plan: ChangesPlan,
    private readonly startWork: () => UnitOfWork,
  ) {
    this.only = new Bindings(undefined, prepared.variables).resolve(plan.only);
  }

  hear({ type, events }: Notice): void {
    if (type !== this.plan.entity.name) return;
    if (!events) {
      this.end(new EventsLostError('One write changed too many rows to announce.'));
      return;
    }
    this.queue.push(...events.filter(([, id]) => this.only === undefined || id === this.only));
    if (this.queue.length > MAX_QUEUED)
      this.end(new EventsLostError('Events come faster than they load.'));
    else if (!this.draining) void this.drain();
  }

  end(error?: EventsLostError): void {
    this.queue.length = 0;
    for (const subscriber of this.subscribers) subscriber.end(error);
  }

  /** One load at a time, which keeps the order of commits. */
  private async drain(): Promise<void> {
    const { observer } = this.prepared.request;
    this.draining = true;
    while (this.queue.length > 0 && this.subscribers.size > 0) {
      const work = this.startWork();
      try {
        const events = this.queue.splice(0, EVENTS_PER_LOAD);
        for (const result of await loadEvents(
          new Execution(this.prepared, work),
          this.plan,
          events,
        )) {
          const response = present(result, observer);
          for (const subscriber of this.subscribers) subscriber.push(response);
        }
      } catch (error) {
        observer?.onError?.(error);
        this.end(new EventsLostError('An event could not be loaded.'));
      } finally {
        await work.end();
      }
    }
    this.draining = false;
  }
}
