import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, open, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SetupError } from '../setupError.js';
import { systemErrorCode } from './systemErrorCode.js';

/** The secret kept in `dataDir` under `name`, generated on first use and readable by its owner only. */
export async function storedSecret(dataDir: string, name: string): Promise<string> {
  const path = join(dataDir, name);
  let secret: string;
  try {
    if (!existsSync(path)) {
      const created = await mkdir(dataDir, { recursive: true, mode: 0o700 });
      if (created) await writeFile(join(dataDir, '.gitignore'), '*\n');
      await generate(path);
    }
    secret = (await readFile(path, 'utf8')).trim();
  } catch (error) {
    throw new SetupError(`Cannot use ${dataDir} for data: ${(error as Error).message}`, {
      cause: error,
    });
  }
  if (!secret) throw new SetupError(`${path} is empty; restore it from a backup.`);
  return secret;
}

/** A link appears whole or not at all, so commands that start together agree on one secret. */
async function generate(path: string): Promise<void> {
  const draft = `${path}.${randomUUID()}`;
  const file = await open(draft, 'wx', 0o600);
  try {
    await file.writeFile(`${randomBytes(32).toString('base64url')}\n`);
    await file.sync();
    await link(draft, path);
  } catch (error) {
    if (systemErrorCode(error) !== 'EEXIST') throw error;
  } finally {
    await file.close();
    await rm(draft);
  }
}
