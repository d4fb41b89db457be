export { isAdmin, type Caller } from './caller.js';
export { badInput, ServiceError, type ErrorCode, type InputPath, type Issue } from './errors.js';
export type { Domain } from './execute/domain.js';
export { ModelError } from './model/model.js';
export {
  CALLER,
  resource,
  type Constraint,
  type Creation,
  type EntityClass,
  type FieldOptions,
  type Filter,
  type Guard,
  type Resource,
  type ResourceOptions,
  type Rule,
  type Update,
  type WriteRules,
} from './model/resource.js';
export type { Row } from './model/row.js';
export {
  email,
  matches,
  max,
  maxLength,
  min,
  notBlank,
  type ValueRule,
} from './model/valueRules.js';
export { sql, type Sql } from './sql.js';
export { IdempotencyRecord } from './write/idempotencyRecord.js';
