import { memory } from './memory.js';
import { onePass } from './onePass.js';
import { scaling } from './scaling.js';
import { script } from './script.js';
import { throughput } from './throughput.js';
import { upsert } from './upsert.js';

/**
 * A part's `measure(cluster, flags)` returns rows, each with a `name`. `render(rows)` gives their
 * Markdown, and `draw(rows)`, if there is one, their chart. A `piecemeal` part may measure only
 * some of its rows in one run.
 */
export const PARTS = [
  throughput,
  onePass,
  memory,
  upsert,
  scaling,
  script('transfer', (cluster) => [cluster.url]),
  script('limits', () => []),
];
