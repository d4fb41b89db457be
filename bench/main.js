import { format } from 'prettier';
import { Cluster } from './data/cluster.js';
import { printPlans } from './harness/plans.js';
import { stopAllServers } from './harness/runningServer.js';
import { readFlags } from './readFlags.js';
import { describeRun } from './report/describeRun.js';
import { publish } from './report/publish.js';

const flags = readFlags();
const cluster = await Cluster.open(flags.dataDir);

// PostgreSQL runs detached, and would outlive the benchmark.
let closing;
const close = () => (closing ??= stopAllServers().finally(() => cluster.close()));
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => close().finally(() => process.exit(1)));
}

try {
  if (flags.explain) await printPlans(cluster, flags);
  else for (const part of flags.parts) if (!closing) await run(part);
} finally {
  await close();
}

/** A part that fails does not cost the others their figures. */
async function run(part) {
  const start = performance.now();
  console.log(`\n## ${part.name}\n`);
  try {
    const conditions = await describeRun(cluster);
    const rows = (await part.measure(cluster, flags)).map((row) => ({ ...row, conditions }));
    console.log(await format(part.render(rows), { parser: 'markdown' }));
    if (flags.publish) await publish(part, rows);
  } catch (error) {
    if (!closing) console.error(error);
    process.exitCode = 1;
  }
  console.log(`${part.name} took ${Math.round((performance.now() - start) / 1000)} s.`);
}
