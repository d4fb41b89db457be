import type { Database } from '../../../database/database.js';
import { UnitOfWork } from '../../../database/unitOfWork.js';
import type { Api } from '../api.js';
import type { PreparedRequest } from '../execution.js';
import { EventsLostError } from '../operation.js';
import { Feed } from './feed.js';
import { Listener } from './listener.js';
import { planChanges } from './planChanges.js';
import { Subscriber } from './subscriber.js';

/** Carries commits from PostgreSQL's `NOTIFY` to this instance's subscribers. */
export class Subscriptions {
  private readonly feeds = new Map<string, Feed>();
  private readonly listener: Listener;

  constructor(
    private readonly database: Database,
    private readonly api: Api,
    private readonly statementTimeoutMs: number,
  ) {
    this.listener = new Listener(
      database,
      (notice) => {
        for (const feed of this.feeds.values()) feed.hear(notice);
      },
      () => {
        this.endAll(new EventsLostError('The connection that listens for events was lost.'));
      },
    );
  }

  async open(prepared: PreparedRequest): Promise<Subscriber> {
    const plan = planChanges(this.api, prepared.plan);
    const key = feedKey(prepared);
    const feed = this.feeds.get(key) ?? new Feed(prepared, plan, () => this.startWork(prepared));
    const { signal } = prepared.request;
    const leave = (): void => void subscriber.return();
    const subscriber = new Subscriber(() => {
      signal?.removeEventListener('abort', leave);
      feed.subscribers.delete(subscriber);
      if (feed.subscribers.size === 0) this.feeds.delete(key);
    });
    // It joins before the listener is ready, so that a failure in between reaches it too.
    feed.subscribers.add(subscriber);
    this.feeds.set(key, feed);
    signal?.addEventListener('abort', leave);
    if (signal?.aborted) leave();
    await this.listener.start();
    return subscriber;
  }

  async close(): Promise<void> {
    this.endAll();
    await this.listener.stop();
  }

  /** On the primary: a replica may not have the commit yet. */
  private startWork({ request }: PreparedRequest): UnitOfWork {
    const { statementTimeoutMs } = this;
    const onStatement = request.observer?.onStatement;
    return new UnitOfWork(this.database, { mode: 'snapshot', statementTimeoutMs, onStatement });
  }

  private endAll(error?: EventsLostError): void {
    for (const feed of this.feeds.values()) feed.end(error);
  }
}

let unshared = 0;

function feedKey({ request, plan: { planning, operation }, variables }: PreparedRequest): string {
  // A hand-written resolver can read anything in its own subscriber's context.
  if (planning.resolvers && request.context) return String(++unshared);
  const { role, personal } = planning.conditions;
  const caller = planning.resolvers ? request.caller : personal && request.caller?.username;
  const text = request.document.loc?.source.body ?? operation.id;
  return JSON.stringify([text, operation.definition.name?.value, variables, role, caller]);
}
