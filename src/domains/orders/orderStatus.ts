import { sql, type FieldOptions, type Guard, type Sql, type Update } from '../../engine/index.js';

export const ORDER_STATUSES = ['DRAFT', 'PLACED', 'SHIPPED', 'CANCELLED'] as const;

export type OrderStatus = (typeof ORDER_STATUSES)[number];

export const statusMovesForward: Guard = {
  field: 'status',
  rule: 'statusTransition',
  message: 'An order moves from DRAFT to PLACED to SHIPPED, or to CANCELLED before it is shipped.',
  refuses: ({ old, row }) => sql`
    ${old.value('status')} <> ${row.value('status')}
    AND (${old.value('status')}, ${row.value('status')}) NOT IN (
      ('DRAFT', 'PLACED'), ('PLACED', 'SHIPPED'), ('DRAFT', 'CANCELLED'), ('PLACED', 'CANCELLED'))`,
};

export const linesFixedOnceShipped: Guard = {
  field: 'lines',
  rule: 'shipped',
  message: 'The lines of a shipped order cannot change.',
  refuses: ({ old }) => sql`${old.value('status')} = 'SHIPPED'`,
};

export const PLACED_AT: FieldOptions = {
  protected: true,
  onCreate: ({ row, history }) =>
    history
      ? undefined
      : sql`CASE WHEN ${row.value('status')} IN ('PLACED', 'SHIPPED')
          THEN coalesce(${row.value('shippedAt')}, now()) END`,
  onUpdate: (update) => stampOnReaching('PLACED', 'placedAt', update),
};

export const SHIPPED_AT: FieldOptions = {
  protected: true,
  onCreate: ({ row, history }) =>
    history ? undefined : sql`CASE WHEN ${row.value('status')} = 'SHIPPED' THEN now() END`,
  onUpdate: (update) => stampOnReaching('SHIPPED', 'shippedAt', update),
};

function stampOnReaching(status: OrderStatus, field: string, update: Update): Sql | undefined {
  const { old, row, history } = update;
  if (history) return undefined;
  return sql`CASE WHEN ${row.value('status')} = ${status} AND ${old.value('status')} <> ${status}
    THEN now() ELSE ${old.value(field)} END`;
}
