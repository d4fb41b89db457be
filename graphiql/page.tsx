import { GraphQLLogoIcon } from '@graphiql/react';
import { DEFAULT_PLUGINS, GraphiQL } from 'graphiql';
import type { ReactNode } from 'react';
import { trackActiveTab } from './activeTab';
import { EditorFont } from './editorFont';
import { EventLog } from './events/eventLog';
import { sqlPlugin } from './sql/sqlPlugin';
import { TokenButton } from './token/tokenButton';
import { transport } from './transport';

const plugins = [sqlPlugin, ...DEFAULT_PLUGINS];

const brand = (
  <>
    <GraphQLLogoIcon className="graphiql-top-bar-logo" aria-hidden="true" />
    <span className="graphiql-top-bar-wordmark">nplusnone</span>
    <TokenButton />
  </>
);

/** Holds no state: GraphiQL resets its open panel whenever it is rendered again. */
export function Page({ examples }: { examples: readonly string[] }): ReactNode {
  return (
    <GraphiQL
      transport={transport}
      brand={brand}
      plugins={plugins}
      visiblePlugin={sqlPlugin}
      defaultTabs={examples.length > 0 ? examples.map((query) => ({ query })) : undefined}
      onTabChange={trackActiveTab}
    >
      <EditorFont />
      <GraphiQL.Footer>
        <EventLog />
      </GraphiQL.Footer>
    </GraphiQL>
  );
}
