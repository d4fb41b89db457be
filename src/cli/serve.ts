import { SetupError } from '../database/setupError.js';
import { examples } from '../domains/examples.js';
import { domains } from '../domains/index.js';
import { createEngine } from '../engine/index.js';
import { AllowList } from '../server/operations/allowList.js';
import { createServer, type Server } from '../server/createServer.js';
import { announce } from './announce.js';
import { fillIfNew } from './fillIfNew.js';
import { engineOptionsOf } from './settings/engineOptionsOf.js';
import { serverOptionsOf } from './settings/serverOptionsOf.js';
import { readSettings, type Settings } from './settings/settings.js';
import { tokenOptionsOf } from './settings/tokenOptionsOf.js';
import { withDatabase } from './withDatabase.js';

export async function serve(): Promise<void> {
  const settings = readSettings();
  checkAllowList(settings);
  const tokens = await tokenOptionsOf(settings);

  await withDatabase(settings, async ({ dataSource, embedded, untilStopped }) => {
    if (!settings.DEMO_DATA) await embedded?.markUsed();
    const filled = embedded ? await fillIfNew(embedded, dataSource) : false;
    const engine = createEngine({ dataSource, domains, ...engineOptionsOf(settings) });
    const server = await createServer({ engine, tokens, examples, ...serverOptionsOf(settings) });
    try {
      const stopped = untilStopped();
      await announce({ origin: await listen(server, settings), settings, tokens, filled });
      await stopped;
    } finally {
      await server.close();
      await engine.close();
    }
  });
}

/** The server checks it too, but only once the database has started. */
function checkAllowList({ ALLOW_LIST }: Settings): void {
  try {
    if (ALLOW_LIST !== undefined) new AllowList(ALLOW_LIST);
  } catch (error) {
    throw new SetupError(`ALLOW_LIST: ${(error as Error).message}`, { cause: error });
  }
}

async function listen(server: Server, { HOST: host, PORT: port }: Settings): Promise<string> {
  try {
    return await server.listen({ host, port });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new SetupError(
      code === 'EADDRINUSE'
        ? `Port ${port} on ${host} is in use. Stop what listens there, or set PORT.`
        : `Cannot listen on HOST ${host} and PORT ${port}: ${message}`,
      { cause: error },
    );
  }
}
