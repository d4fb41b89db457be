import type pg from 'pg';
import type { Database } from '../../../database/database.js';
import { DatabaseUnavailableError } from '../../../database/errors.js';
import { CHANNEL, type Notice } from '../../write/changeLog.js';

/** The one connection on which an instance hears of every instance's commits. */
export class Listener {
  private session?: { readonly client: pg.Client; readonly ready: Promise<void> };

  /** After `onLost`, nothing more is heard until `start` is called again. */
  constructor(
    private readonly database: Database,
    private readonly onNotice: (notice: Notice) => void,
    private readonly onLost: () => void,
  ) {}

  /** Resolves once no later commit can be missed. */
  start(): Promise<void> {
    if (!this.session) {
      const client = this.database.createListener();
      this.session = { client, ready: this.listen(client) };
    }
    return this.session.ready;
  }

  async stop(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    await session?.client.end();
  }

  private async listen(client: pg.Client): Promise<void> {
    const lose = (): void => {
      if (this.session?.client !== client) return;
      void this.stop();
      this.onLost();
    };
    client.on('error', lose).on('end', lose);
    client.on('notification', ({ payload }) => {
      const notice = parseNotice(payload);
      if (notice) this.onNotice(notice);
    });
    try {
      await client.connect();
      await client.query(`LISTEN ${CHANNEL}`);
    } catch (error) {
      lose();
      throw new DatabaseUnavailableError('The database cannot be listened to.', { cause: error });
    }
  }
}

/** Any session of the database can notify on the channel. */
function parseNotice(payload = ''): Notice | undefined {
  try {
    const { type, events } = JSON.parse(payload) as Partial<Notice>;
    const wellFormed = events === undefined || events.every(Array.isArray);
    return typeof type === 'string' && wellFormed ? { type, events } : undefined;
  } catch {
    return undefined;
  }
}
