import { DefaultNamingStrategy, type Table } from 'typeorm';

/** Names columns and constraints as PostgreSQL itself would, so that plans and errors read well. */
export class PostgresNamingStrategy extends DefaultNamingStrategy {
  override columnName(property: string, customName: string | undefined): string {
    return customName ?? property.replace(/[A-Z]/g, '_$&').toLowerCase();
  }

  override joinColumnName(relation: string, referencedColumn: string): string {
    return `${this.columnName(relation, undefined)}_${referencedColumn}`;
  }

  override primaryKeyName(table: Table | string): string {
    return this.nameFor(table, [], 'pkey');
  }

  override uniqueConstraintName(table: Table | string, columns: string[]): string {
    return this.nameFor(table, columns, 'key');
  }

  override relationConstraintName(table: Table | string, columns: string[]): string {
    return this.nameFor(table, columns, 'key');
  }

  override foreignKeyName(table: Table | string, columns: string[]): string {
    return this.nameFor(table, columns, 'fkey');
  }

  override indexName(table: Table | string, columns: string[]): string {
    return this.nameFor(table, columns, 'idx');
  }

  private nameFor(table: Table | string, columns: string[], suffix: string): string {
    return [this.getTableName(table), ...columns, suffix].join('_');
  }
}
