import { deepStrictEqual } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRandom } from '../workloads/random.js';

const SAMPLES = 10;
const STATEMENT = /LOG: {2}(?:statement|execute [^:]*): *(.*)/g;
const SESSION_SET_UP = /^SET (?!LOCAL|TRANSACTION)/i;
const CONTROL = /^(begin|start|commit|rollback|savepoint|release)\b/i;

/** Throws unless all servers give the same answers, and those answers have rows in them. */
export async function checkAnswers(servers, workload, scale) {
  for (const variables of samples(workload, scale)) {
    const [expected, ...others] = await Promise.all(
      servers.map((server) => answer(server, workload, variables)),
    );
    const question = `${workload.name} with ${JSON.stringify(variables)}`;
    const [root] = Object.values(expected);
    if (!root || root.nodes?.length === 0) throw new Error(`${question} finds no rows.`);
    others.forEach((actual, index) => {
      try {
        deepStrictEqual(actual, expected);
      } catch (cause) {
        const titles = `${servers[index + 1].title} and ${servers[0].title}`;
        throw new Error(`${titles} disagree on ${question}.`, { cause });
      }
    });
  }
}

/** The mean statements per request in PostgreSQL's log, with BEGIN and COMMIT apart as `control`. */
export async function countStatements(cluster, server, workload, scale) {
  const log = await cluster.logOf(async () => {
    for (const variables of samples(workload, scale)) await answer(server, workload, variables);
    // The COMMIT of a read may follow its response.
    await sleep(50);
  });
  const statements = [...log.matchAll(STATEMENT)]
    .map(([, text]) => text)
    .filter((text) => !SESSION_SET_UP.test(text));
  const control = statements.filter((text) => CONTROL.test(text)).length;
  return { data: (statements.length - control) / SAMPLES, control: control / SAMPLES };
}

function samples(workload, scale) {
  const random = createRandom(20_260_101);
  return Array.from({ length: SAMPLES }, () => workload.variables(random, scale));
}

async function answer(server, workload, variables) {
  const data = await server.ask(server.operation(workload, variables));
  return JSON.parse(JSON.stringify(server.unwrap?.(workload, data) ?? data, inOneForm));
}

/** Servers may spell the same moment or amount differently. */
function inOneForm(key, value) {
  if (typeof value !== 'string') return value;
  if (key.endsWith('At')) return new Date(value).toISOString();
  return /^\d+\.\d+$/.test(value) ? value.replace(/\.?0*$/, '') : value;
}
