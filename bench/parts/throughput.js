import { applyLoad } from '../harness/applyLoad.js';
import { checkAnswers, countStatements } from '../harness/checkAnswers.js';
import { withServers } from '../harness/runningServer.js';
import { PRODUCT } from '../harness/servers.js';
import { quantile, rotated } from '../harness/statistics.js';
import { drawChart } from '../report/drawChart.js';
import { renderThroughput } from '../report/renderThroughput.js';

const LEAD_IN_SECONDS = 0.3;

export const throughput = {
  name: 'throughput',
  piecemeal: true,
  render: renderThroughput,
  draw: drawChart,

  async measure(cluster, flags) {
    const { workloads, scale } = flags;
    const reads = workloads.filter(({ writes }) => !writes);
    const writes = workloads.filter(({ writes }) => writes);
    const rows = [];
    if (reads.length > 0) {
      rows.push(...(await compare(cluster, await cluster.data(scale), reads, flags)));
    }
    if (writes.length > 0) {
      rows.push(...(await cluster.withCopy(scale, (url) => compare(cluster, url, writes, flags))));
    }
    return rows;
  },
};

function compare(cluster, url, workloads, flags) {
  const { scale, connections, seconds, warmUp, rounds, cpuProf } = flags;
  const profiling = cpuProf ? ['--cpu-prof', `--cpu-prof-dir=${cpuProf}`] : [];
  const wanted = flags.servers.map((server) => [server, url, server === PRODUCT ? profiling : []]);

  return withServers(wanted, async (servers) => {
    console.error('Comparing the answers…');
    for (const workload of workloads) await checkAnswers(servers, workload, scale);

    const heats = workloads.map((workload) =>
      servers.map((server) => {
        const requests = server.requests(workload, scale);
        return { workload, server, requests, loads: [] };
      }),
    );
    await cluster.withStatementLog(async () => {
      for (const entry of heats.flat()) {
        entry.statements = await countStatements(cluster, entry.server, entry.workload, scale);
      }
    });

    console.error('Warming up…');
    for (const { server, requests } of heats.flat()) {
      await applyLoad(server, requests, { connections, seconds: warmUp / workloads.length });
    }

    const load = { connections, seconds, leadIn: LEAD_IN_SECONDS };
    for (const heat of heats) {
      console.error(`Measuring ${heat[0].workload.name}…`);
      for (let round = 0; round < rounds; round++) {
        for (const entry of rotated(heat, round)) {
          entry.loads.push(await applyLoad(entry.server, entry.requests, load));
          entry.peakMb = entry.server.memory().peak;
        }
      }
    }

    return heats.map((heat) => ({
      name: heat[0].workload.name,
      load: { connections, rounds, seconds },
      servers: Object.fromEntries(heat.map((entry) => [entry.server.name, summarise(entry)])),
    }));
  });
}

function summarise({ loads, statements, peakMb }) {
  const latencies = loads.flatMap((load) => load.latencies);
  return {
    perSecond: loads.map(({ perSecond }) => perSecond),
    p50: quantile(latencies, 0.5),
    p99: quantile(latencies, 0.99),
    statements,
    peakMb,
  };
}
