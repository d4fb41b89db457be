// As fast as Node.js and `pg` allow: no GraphQL, no checks, and PostgreSQL writes the JSON.
import { createServer } from 'node:http';
import pg from 'pg';
import { WORKLOADS } from '../workloads/index.js';

const statements = new Map(WORKLOADS.map(({ name, ceiling }) => [name, ceiling]));

const pool = new pg.Pool({
  connectionString: process.env.DATABASE_URL,
  max: Number(process.env.POOL_SIZE),
  onConnect: (client) => client.query('SET plan_cache_mode = force_generic_plan'),
  types: { getTypeParser: () => (text) => text },
});

const server = createServer((request, response) => {
  const reply = (body) => {
    response.setHeader('content-type', 'application/json');
    response.end(body);
  };
  let body = '';
  request.on('data', (chunk) => (body += chunk));
  request.on('end', () => {
    const { operationName: name, variables } = JSON.parse(body);
    const { text, values } = statements.get(name);
    pool.query({ name, text, values: values(variables), rowMode: 'array' }, (error, result) => {
      reply(error ? JSON.stringify({ errors: [error.message] }) : `{"data":${result.rows[0][0]}}`);
    });
  });
});

server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
