// Installs the peers and builds the product if need be, and then runs main.js on Node.js 22.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const path = (name) => fileURLToPath(new URL(name, import.meta.url));

function prepare(command, folder) {
  const { status } = spawnSync(command, { cwd: path(folder), shell: true, stdio: [0, 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!existsSync(path('../node_modules'))) prepare('npm ci', '..');
prepare('node scripts/ensureBuilt.js', '..');

const lock = readFileSync(path('package-lock.json'), 'utf8');
const installed = path('node_modules/.installed');
if (!existsSync(installed) || readFileSync(installed, 'utf8') !== lock) {
  // npm may run on an older Node.js than the peers will, and would warn of each.
  prepare('npm ci --loglevel=error', '.');
  writeFileSync(installed, lock);
}

const child = spawn(
  path('node_modules/node/bin/node'),
  [path('main.js'), ...process.argv.slice(2)],
  {
    stdio: 'inherit',
  },
);
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal));
child.on('exit', (status) => process.exit(status ?? 1));
