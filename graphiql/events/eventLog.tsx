import { Button } from '@graphiql/react';
import type { ReactNode } from 'react';
import { plural } from '../plural';
import { subscriptionStore } from './subscriptionStore';

/** The subscription's state and latest events, whichever tab is in front. */
export function EventLog(): ReactNode {
  const { current } = subscriptionStore();
  if (!current) return null;
  const { name, status, reason, events, stop } = current;

  return (
    <section className="event-log" aria-label="Events" data-status={status}>
      <header>
        <span className="dot" aria-hidden="true" />
        <strong>{name}</strong>
        <span role="status">
          {status} · {plural(events[0]?.number ?? 0, 'event')}
        </span>
        <Button type="button" onClick={status === 'ended' ? dismiss : stop}>
          {status === 'ended' ? 'Close' : 'Stop'}
        </Button>
      </header>
      {reason && <p role="alert">{reason}</p>}
      <ol tabIndex={0}>
        {events.map(({ number, at, json }) => (
          <li key={number}>
            <time dateTime={at.toISOString()}>{at.toLocaleTimeString()}</time>
            <code>{json}</code>
          </li>
        ))}
      </ol>
    </section>
  );
}

function dismiss(): void {
  subscriptionStore.setState({ current: undefined });
}
