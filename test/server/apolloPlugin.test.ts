import { ApolloServer } from '@apollo/server';
import { expect, jest, test } from '@jest/globals';
import { apolloPlugin } from '../../src/index.js';
import { codesOf, servicesOnOneDatabase } from './fixtures.js';

const { usual } = servicesOnOneDatabase();

async function ownApollo(config = {}) {
  const service = await usual();
  const { engine } = service;
  const apollo = new ApolloServer({
    ...config,
    schema: engine.schema,
    plugins: [apolloPlugin(engine, { caller: ({ user }) => user }), ...(config.plugins ?? [])],
  });
  const run = async (query, contextValue = {}) =>
    (await apollo.executeOperation({ query }, { contextValue })).body.singleResult;
  return { service, run };
}

test("runs a project's operations in the engine, with its caller and context", async () => {
  const { service, run } = await ownApollo();
  const execute = jest.spyOn(service.engine, 'execute');
  const create = 'mutation { createTag(input: { name: "own" }) { name } }';
  const context = { user: { username: 'root', roles: ['admin'] }, tenant: 'north' };
  expect(codesOf(await run(create))).toEqual(['UNAUTHENTICATED']);
  expect(await run(create, context)).toEqual({ data: { createTag: { name: 'own' } } });

  const [[first], [second]] = execute.mock.calls;
  expect(second.context).toEqual(context);
  expect(second.document).toBe(first.document);
});

test.each([
  ['its own document store', undefined, 1],
  ['no document store', null, 0],
])('Apollo with %s never parses a text that the engine refuses', async (_, store, parses) => {
  const parsingDidStart = jest.fn(async () => {});
  const { run } = await ownApollo({
    documentStore: store,
    plugins: [{ requestDidStart: async () => ({ parsingDidStart }) }],
  });
  expect(codesOf(await run(`{ ${'__typename '.repeat(10_000)} }`))).toEqual(['LIMIT_EXCEEDED']);
  expect(codesOf(await run('{ one two }'))).toEqual(Array(2).fill('GRAPHQL_VALIDATION_FAILED'));
  expect(parsingDidStart).not.toHaveBeenCalled();
  await run('{ __typename }');
  expect(parsingDidStart).toHaveBeenCalledTimes(parses);
});

test("keeps the project's own validation rules", async () => {
  const { run } = await ownApollo({ introspection: false });
  const response = await run('{ __schema { queryType { name } } }');
  expect(codesOf(response)).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

test("tells Apollo's logger of a masked error", async () => {
  const logger = { debug: jest.fn(), info: jest.fn(), warn: jest.fn(), error: jest.fn() };
  const { service, run } = await ownApollo({ logger });
  await service.database.query('ALTER TABLE leagues RENAME TO gone');
  expect(codesOf(await run('{ leagues { totalCount } }'))).toEqual(['INTERNAL_SERVER_ERROR']);
  expect(logger.error).toHaveBeenCalledWith(expect.stringContaining('42P01'));
});

test('stops start-up when Apollo has another schema', async () => {
  const plugins = [apolloPlugin((await usual()).engine)];
  const apollo = new ApolloServer({ typeDefs: 'type Query { a: Int }', plugins });
  await expect(apollo.start()).rejects.toThrow('schema: engine.schema');
});
