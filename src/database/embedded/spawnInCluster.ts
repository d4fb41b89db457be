import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { join } from 'node:path';
import type { Installation } from './installation.js';

/**
 * Runs one of PostgreSQL's programs on the cluster in `folder`.
 *
 * The account that root borrows may not be allowed through the folders above, such as root's home.
 * So the child enters the folder while it is still root, and then names it by a link that skips them.
 */
export function spawnInCluster(
  { bin, account }: Installation,
  folder: string,
  [program, ...args]: readonly [string, ...string[]],
  options: SpawnOptions,
): ChildProcess {
  const path = account && process.platform === 'linux' ? '/proc/self/cwd' : folder;
  // The user's PGPORT, PGOPTIONS and the like are meant for another server.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PG'));
  return spawn(join(bin, program), ['-D', path, ...args], {
    ...options,
    ...account,
    cwd: folder,
    env: { ...Object.fromEntries(inherited), LC_ALL: 'C', ...options.env },
    windowsHide: true,
  });
}
