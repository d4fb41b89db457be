#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { reportFailure } from './reportFailure.js';
import type { TokenFlags } from './token.js';

const { version } = createRequire(import.meta.url)('nplusnone/package.json') as { version: string };

// A command's code loads only when it runs, which keeps the small ones quick.
const program = new Command('nplusnone')
  .description('A GraphQL service over PostgreSQL. Settings come from environment variables.')
  .version(version);

program
  .command('serve')
  .description('serve the API and GraphiQL')
  .action(async () => (await import('./serve.js')).serve());

program
  .command('migrate')
  .description('apply the pending migrations')
  .action(async () => (await import('./migrate.js')).migrate());

program
  .command('token')
  .description('print a bearer token')
  .requiredOption('--user <name>', 'the username that it stands for')
  .option('--admin', 'give it the admin role')
  .option('--expires-in <duration>', 'how long it lasts, such as 15m, 12h or 30d', '1d')
  .action(async (flags: TokenFlags) => (await import('./token.js')).token(flags));

program
  .command('schema')
  .description('print the whole API as SDL')
  .action(async () => (await import('./schema.js')).schema());

// A reader that has seen enough, as `head` does, is no reason to fail halfway.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

await program.parseAsync().catch(reportFailure);
