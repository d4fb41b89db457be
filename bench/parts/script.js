import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

/** A part for one of the scripts in bench/ that also run alone. Its figures are what it prints. */
export function script(name, argsOf) {
  const path = fileURLToPath(new URL(`../${name}.js`, import.meta.url));
  return {
    name,
    async measure(cluster) {
      const child = spawn(process.execPath, [path, ...argsOf(cluster)], {
        stdio: ['ignore', 'pipe', 'inherit'],
      });
      const interrupt = () => child.kill('SIGINT');
      process.once('exit', interrupt);
      const [output, [status]] = await Promise.all([text(child.stdout), once(child, 'close')]);
      process.off('exit', interrupt);
      if (status !== 0) throw new Error(`bench/${name}.js failed:\n${output}`);
      return [{ name, output }];
    },
    render: ([{ output }]) => `\`\`\`text\n${output}\`\`\``,
  };
}
