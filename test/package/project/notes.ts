// What a project that has installed the package might write. The suite compiles and runs it there.
import { isSchema } from 'graphql';
import { createEngine, createServer, resource } from 'nplusnone';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
class Note {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('text')
  text!: string;
}

const url = process.argv[2];
const dataSource = new DataSource({ type: 'postgres', url, entities: [Note], synchronize: true });
await dataSource.initialize();
await dataSource.getRepository(Note).insert({ text: 'Hello' });

const engine = createEngine({
  dataSource,
  domains: [
    {
      typeDefs: 'type Note { text: String! }',
      resources: [resource(Note, { read: 'everyone', write: 'admins' })],
    },
  ],
});
if (!isSchema(engine.schema)) throw new Error('The library has a graphql of its own.');

// @ts-expect-error The types are real ones, which refuse a misspelt limit.
void engine.limits.maxPageSise;

const server = await createServer({ engine, logLevel: 'silent' });
const origin = await server.listen({ host: '127.0.0.1', port: 0 });
const response = await fetch(`${origin}/graphql`, {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ query: '{ notes { nodes { text } } }' }),
});
console.log(await response.text());

await server.close();
await engine.close();
await dataSource.destroy();
