import { LRUCache } from 'lru-cache';
import { roleOf } from '../caller.js';
import type { Limits } from '../limits/limits.js';
import { analyseOperation } from './analyseOperation.js';
import type { Api } from './api.js';
import type { PreparedRequest } from './execution.js';
import type { OperationRequest } from './operation.js';
import { OperationPlan } from './operationPlan.js';
import { coerceVariables, deferVariables, shapeOf } from './variables.js';

const MAX_BYTES = 24_000_000;

/** Rough sizes in memory: a plan keeps its document alive, and SQL for each part of its shape. */
const BYTES_PER_PLAN = 20_000;
const BYTES_PER_CHARACTER = 250;

/** Plans by operation, role and shape. The role is in the key, and the username is never in a plan. */
export class PlanCache {
  private readonly plans = new LRUCache<string, OperationPlan>({ maxSize: MAX_BYTES });

  constructor(
    private readonly api: Api,
    private readonly limits: Limits,
  ) {}

  /** Throws whatever is wrong with the request as a whole. No SQL has run by then. */
  prepare(request: OperationRequest): PreparedRequest {
    const { api, limits } = this;
    const operation = analyseOperation(api.schema, request.document, request.operationName);
    const variables = coerceVariables(operation, request.variables ?? {});
    const role = roleOf(request.caller);
    const key = `${operation.id} ${role} ${shapeOf(operation, variables)}`;

    let plan = this.plans.get(key);
    if (!plan) {
      plan = new OperationPlan(api, operation, deferVariables(operation, variables), role, limits);
      const characters = (request.document.loc?.end ?? 0) + key.length;
      this.plans.set(key, plan, { size: BYTES_PER_PLAN + characters * BYTES_PER_CHARACTER });
    }
    return { request, model: api.model, plan, variables };
  }
}
