import { readSettings } from './settings/settings.js';
import { withDatabase } from './withDatabase.js';

/** Every command migrates first; this one does nothing else. */
export async function migrate(): Promise<void> {
  const applied = await withDatabase(readSettings(), ({ applied }) => Promise.resolve(applied));
  for (const name of applied) console.log(`Applied ${name}.`);
  console.log('The database is up to date.');
}
