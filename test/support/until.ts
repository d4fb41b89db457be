import { setTimeout as sleep } from 'node:timers/promises';

/** Asks again and again, and returns the first answer that is truthy. */
export async function until(ask: () => unknown, timeoutMs = 45_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const answer = await ask();
    if (answer) return answer;
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${ask}`);
    await sleep(20);
  }
}
