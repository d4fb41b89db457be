import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fastifyStatic } from '@fastify/static';
import type { FastifyInstance } from 'fastify';

export interface GraphiqlOptions {
  /** Operations that a first visit opens, one a tab. Each tab takes its operation's name. */
  readonly examples?: readonly string[] | undefined;
}

// Found through the package's own name, since this file runs from both src and dist.
const packageRoot = dirname(createRequire(import.meta.url).resolve('nplusnone/package.json'));
const bundle = join(packageRoot, 'dist', 'graphiql');

const securityHeaders = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "connect-src 'self'",
    // Monaco writes style elements, and GraphiQL's style sheet embeds its fonts.
    "style-src 'self' 'unsafe-inline'",
    "font-src 'self' data:",
    "img-src 'self' data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; '),
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** Serves GraphiQL at /graphiql, from files in this package alone. */
export async function graphiqlRoutes(
  app: FastifyInstance,
  { examples = [] }: GraphiqlOptions,
): Promise<void> {
  app.addHook('onRequest', (_request, reply, done) => {
    reply.headers(securityHeaders);
    done();
  });

  // Each build has a folder of its own, so an asset's address never changes meaning.
  await app.register(fastifyStatic, {
    root: join(bundle, 'assets'),
    prefix: '/graphiql/assets/',
    index: false,
    immutable: true,
    maxAge: '1y',
    preCompressed: true,
    suppressWarning: true,
  });

  app.get('/graphiql', (_request, reply) => {
    if (!existsSync(join(bundle, 'index.html'))) {
      return reply.code(503).send('GraphiQL has not been built. Run "npm run build".');
    }
    return reply
      .header('cache-control', 'no-cache')
      .sendFile('index.html', bundle, { cacheControl: false });
  });

  // The page's addresses are relative, so that it works below a proxy's path prefix.
  app.get('/graphiql/', (_request, reply) => reply.redirect('../graphiql'));

  app.get('/graphiql/examples.json', (_request, reply) =>
    reply.header('cache-control', 'no-cache').send(examples),
  );
}
