import { create } from 'zustand';

export interface ReceivedEvent {
  /** Counts from 1. */
  readonly number: number;
  readonly at: Date;
  readonly json: string;
}

export interface Subscription {
  readonly name: string;
  readonly status: 'connecting' | 'listening' | 'ended';
  /** Why it ended, unless the user stopped it. */
  readonly reason?: string;
  /** The latest events, newest first. */
  readonly events: readonly ReceivedEvent[];
  readonly stop: () => void;
}

/** The page's one subscription: starting another stops it. */
export const subscriptionStore = create<{ readonly current?: Subscription }>(() => ({}));
