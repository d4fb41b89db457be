import { DataSource } from 'typeorm';
import { migrations } from './migrations/index.js';
import { PostgresNamingStrategy } from './src/database/namingStrategy.js';
import { entities } from './src/domains/index.js';

export interface ConnectionSettings {
  readonly url: string | undefined;
  readonly poolSize?: number;
  /** How long a request may wait for a connection. */
  readonly connectionTimeoutMs?: number;
}

export function createDataSource(settings: ConnectionSettings): DataSource {
  return new DataSource({
    type: 'postgres',
    url: settings.url,
    applicationName: 'nplusnone',
    poolSize: settings.poolSize,
    connectTimeoutMS: settings.connectionTimeoutMs,
    // BEGIN then travels with the first statement, and sibling batches travel together.
    extra: { pipeline: true },
    installExtensions: false,
    synchronize: false,
    namingStrategy: new PostgresNamingStrategy(),
    entities: [...entities],
    migrations: [...migrations],
  });
}

/** For TypeORM's own command line: `npx typeorm -d dist/ormconfig.js migration:show`. */
export const dataSource = createDataSource({ url: process.env.DATABASE_URL });
