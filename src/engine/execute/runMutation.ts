import { setTimeout as sleep } from 'node:timers/promises';
import { locatedError, print, type ExecutionResult } from 'graphql';
import type { Database } from '../../database/database.js';
import { UnitOfWork, type WorkOptions } from '../../database/unitOfWork.js';
import { IdempotencyKey } from '../write/idempotency.js';
import { lostRace, Transaction } from '../write/transaction.js';
import type { Domain } from './domain.js';
import { Execution, type PreparedRequest } from './execution.js';
import { causeOf } from './presentError.js';

const MAX_ATTEMPTS = 8;
const FIRST_PAUSE_MS = 4;

/** Runs the operation as one transaction, and again if it only lost to another. */
export async function runMutation(
  database: Database,
  prepared: PreparedRequest,
  options: Omit<WorkOptions, 'mode'>,
  domains: readonly Domain[],
): Promise<ExecutionResult> {
  const { request, variables, model } = prepared;
  const key =
    request.idempotencyKey === undefined
      ? undefined
      : new IdempotencyKey(database.dataSource, request.caller?.username, request.idempotencyKey, [
          request.document.loc?.source.body ?? print(request.document),
          prepared.plan.operation.definition.name?.value,
          variables,
        ]);

  for (let attempt = 1; ; attempt += 1) {
    const work = new UnitOfWork(database, { ...options, mode: 'transaction' });
    const transaction = new Transaction(work, model, request.caller);
    const result = await transact(
      new Execution(prepared, work, transaction),
      transaction,
      key,
      domains,
    )
      .catch((error: unknown): ExecutionResult => ({
        errors: [locatedError(error, undefined)],
        data: null,
      }))
      .finally(() => work.end());
    const again = result.errors?.some((error) => work.worthRepeating || lostRace(causeOf(error)));
    if (attempt === MAX_ATTEMPTS || !again) return result;
    await sleep(Math.random() * FIRST_PAUSE_MS * 2 ** attempt);
  }
}

async function transact(
  execution: Execution,
  transaction: Transaction,
  key: IdempotencyKey | undefined,
  domains: readonly Domain[],
): Promise<ExecutionResult> {
  let data = (await key?.claim(transaction)) as ExecutionResult['data'];
  if (!data) {
    execution.field = 'beforeWrite';
    for (const { beforeWrite } of domains) await beforeWrite?.(execution.store);
    const result = await execution.resolve();
    if (result.errors) return { errors: result.errors, data: null };
    data = result.data;
    await key?.keep(transaction, data);
  }
  const consistencyToken = await transaction.commit();
  return consistencyToken ? { data, extensions: { consistencyToken } } : { data };
}
