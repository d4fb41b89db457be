import type { OperationResponse } from '../../engine/execute/operation.js';
import type { Monitor } from '../monitoring/monitor.js';

/** Every GraphQL response over HTTP passes here, so this is where its errors are counted. */
export function serializeResponse(
  { errors, data, extensions }: OperationResponse,
  monitor: Monitor,
): string {
  if (errors) monitor.metrics.countErrors(errors);
  return JSON.stringify({ errors, data, extensions });
}
