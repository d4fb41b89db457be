import {
  CreateDateColumn,
  PrimaryGeneratedColumn,
  UpdateDateColumn,
  VersionColumn,
  type ColumnOptions,
} from 'typeorm';

/** What every stored type has. */
export abstract class StoredRow {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'BY DEFAULT' })
  id!: string;

  @VersionColumn({ type: 'integer', default: 1 })
  version!: number;

  @CreateDateColumn({ type: 'timestamptz', precision: 3 })
  createdAt!: Date;

  @UpdateDateColumn({ type: 'timestamptz', precision: 3 })
  updatedAt!: Date;
}

export const KEY: ColumnOptions = { type: 'varchar', length: 200, unique: true };
export const SHORT_TEXT: ColumnOptions = { type: 'varchar', length: 300 };
export const LONG_TEXT: ColumnOptions = { type: 'varchar', length: 100_000 };
export const MONEY: ColumnOptions = { type: 'numeric', precision: 19, scale: 4 };
/** Milliseconds, as the API has them: what a client reads is then what a filter matches. */
export const TIME: ColumnOptions = { type: 'timestamptz', precision: 3 };

export function optional(column: ColumnOptions): ColumnOptions {
  return { ...column, nullable: true };
}

export const REQUIRED = { nullable: false } as const;
export const OWNER = { nullable: false, onDelete: 'CASCADE' } as const;
/** Checked after each statement, so that one update can swap two positions. */
export const SWAPPABLE = { deferrable: 'INITIALLY IMMEDIATE' } as const;
/** Checked at commit, so that the steps of one write may come in any order. */
export const AT_COMMIT = { deferrable: 'INITIALLY DEFERRED' } as const;
