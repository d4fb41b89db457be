import type { FastifyInstance } from 'fastify';
import { limitExceeded, type Limits } from '../../engine/limits/limits.js';

/** Fastify's own parser, behind a count: parsed, `[{},{},…]` takes twenty times its size. */
export function parseJsonBodies(app: FastifyInstance, limits: Limits): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  // Twice the limit on variables leaves those that are merely too many to the engine's message.
  const limit = 2 * limits.maxVariableValues;
  app.addContentTypeParser<string>(
    'application/json',
    { parseAs: 'string' },
    (request, body, done) => {
      const values = body.length > limit ? countValues(body) : 0;
      if (values > limit) done(limitExceeded('values in a request body', limit, `about ${values}`));
      else void parse(request, body, done);
    },
  );
}

/** Each value follows a comma or an opening bracket. */
function countValues(json: string): number {
  let values = 0;
  let inString = false;
  for (let index = 0; index < json.length; index += 1) {
    const character = json[index];
    if (character === '\\') index += 1;
    else if (character === '"') inString = !inString;
    else if (!inString && (character === ',' || character === '{' || character === '['))
      values += 1;
  }
  return values;
}
