// Builds dist/ when a source is newer than the last build. Finding out takes milliseconds, and
// whatever the build prints goes to stderr, so that a command's own output can be piped.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = [
  'src',
  'migrations',
  'graphiql',
  'schema',
  'ormconfig.ts',
  'tsconfig.json',
  'package.json',
  'package-lock.json',
];

const root = fileURLToPath(new URL('..', import.meta.url));
const stamp = join(root, 'dist', '.built');

function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  const names = stats?.isDirectory() ? readdirSync(path) : [];
  return Math.max(stats?.mtimeMs ?? 0, ...names.map((name) => lastChange(join(path, name))));
}

// A build leaves the output of deleted sources behind, which a package must not carry.
if (process.argv.includes('--clean')) rmSync(join(root, 'dist'), { recursive: true, force: true });

const changed = String(Math.max(...SOURCES.map((name) => lastChange(join(root, name)))));
const built = existsSync(stamp) ? readFileSync(stamp, 'utf8') : undefined;

if (!existsSync(join(root, 'node_modules', 'typescript'))) {
  // A deployment that has pruned its build tools runs the build that it was given.
  if (!built) {
    console.error('Building needs the development dependencies. Run "npm ci --include=dev" first.');
    process.exit(1);
  }
} else if (built !== changed) {
  const { status } = spawnSync('npm run -s build', { cwd: root, shell: true, stdio: [0, 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(stamp, changed);
}
