// Apollo Server over TypeORM. The argument, `perRow` or `batched`, says how relations are read.
import { readFileSync } from 'node:fs';
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { startStandaloneServer } from '@apollo/server/standalone';
import { BatchedReads } from './batchedReads.js';
import { connect } from './connect.js';
import { PerRowReads } from './perRowReads.js';
import { resolvers } from './resolvers.js';

const Reads = { perRow: PerRowReads, batched: BatchedReads }[process.argv[2]];
const { manager } = await connect(process.env.DATABASE_URL, Number(process.env.POOL_SIZE));

const server = new ApolloServer({
  typeDefs: readFileSync(new URL('schema.graphql', import.meta.url), 'utf8'),
  resolvers,
  // Nothing here sets cache hints, and the plugin would wrap every resolver to look for them.
  plugins: [ApolloServerPluginCacheControlDisabled()],
});
const { url } = await startStandaloneServer(server, {
  listen: { host: '127.0.0.1', port: 0 },
  context: async () => ({ manager, reads: new Reads(manager) }),
});
console.log(url);
