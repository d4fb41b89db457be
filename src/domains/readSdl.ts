import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** Found through the package's own name, which works from the source and from the build alike. */
export function readSdl(domain: string): string {
  const path = createRequire(import.meta.url).resolve(`nplusnone/schema/${domain}.graphql`);
  return readFileSync(path, 'utf8');
}
