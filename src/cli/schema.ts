import { printSchema } from 'graphql';
import { createDataSource } from '../../ormconfig.js';
import { domains } from '../domains/index.js';
import { buildApiSchema } from '../engine/index.js';

export async function schema(): Promise<void> {
  const dataSource = createDataSource({ url: undefined });
  // The half of `initialize` that needs no database, which TypeORM keeps protected.
  await dataSource['buildMetadatas']();
  console.log(printSchema(buildApiSchema(dataSource, domains)));
}
