import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateIdempotencyRecords1797724800006 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE idempotency_records (
        key text PRIMARY KEY,
        request_hash text NOT NULL,
        response text,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX ON idempotency_records (expires_at);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE idempotency_records;
    `);
  }
}
