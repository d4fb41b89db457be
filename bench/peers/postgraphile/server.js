import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { PgManyToManyPreset } from '@graphile-contrib/pg-many-to-many';
import { PgAggregatesPreset } from '@graphile/pg-aggregates';
import { PgSimplifyInflectionPreset } from '@graphile/simplify-inflection';
import pg from 'pg';
import { postgraphile } from 'postgraphile';
import { PostGraphileConnectionFilterPreset } from 'postgraphile-plugin-connection-filter';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { jsonPgSmartTags } from 'postgraphile/utils';

const behavior = (text, tags) => ({ tags: { behavior: text, ...tags } });
const MANY_TO_MANY = behavior('+manyToMany');

// The plugins stay off but where a workload needs them, which keeps the schema small.
const smartTags = jsonPgSmartTags({
  version: 1,
  config: {
    class: {
      post_tags: MANY_TO_MANY,
      tags: MANY_TO_MANY,
      team_members: MANY_TO_MANY,
      users: MANY_TO_MANY,
      enrollments: behavior('+aggregates:orderBy'),
    },
    constraint: {
      post_tags_tag_id_fkey: behavior('+manyToMany', { manyToManyFieldName: 'tags' }),
      team_members_user_id_fkey: behavior('+manyToMany', { manyToManyFieldName: 'members' }),
    },
    attribute: {
      'courses.starts_on': behavior('+filterBy'),
      'teams.name': behavior('+orderBy'),
    },
  },
});

const pool = new pg.Pool({
  connectionString: process.env.DATABASE_URL,
  max: Number(process.env.POOL_SIZE),
});
await pool.query(readFileSync(new URL('functions.sql', import.meta.url), 'utf8'));

const instance = postgraphile({
  extends: [
    PostGraphileAmberPreset,
    PgSimplifyInflectionPreset,
    PostGraphileConnectionFilterPreset,
    PgManyToManyPreset,
    PgAggregatesPreset,
  ],
  plugins: [smartTags],
  pgServices: [makePgService({ pool, schemas: ['public'], pubsub: false })],
  schema: {
    connectionFilterRelations: true,
    defaultBehavior: '-manyToMany -aggregates -aggregates:filterBy -aggregates:orderBy',
  },
  grafast: { explain: false },
  grafserv: { graphiql: false, watch: false, websockets: false },
});

const server = createServer();
await instance.getSchema();
await instance.createServ(grafserv).addTo(server);
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}/`));
