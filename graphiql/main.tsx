import { createRoot } from 'react-dom/client';
import { Page } from './page';
import './style.css';
import { startTokenStore } from './token/tokenStore';

// First, so that a token leaves the address bar before anything can fail.
startTokenStore();

Object.assign(globalThis, {
  MonacoEnvironment: {
    getWorker(_id: string, label: string): Worker {
      const name = label === 'graphql' || label === 'json' ? label : 'editor';
      return new Worker(new URL(`${name}.worker.js`, import.meta.url), { type: 'module' });
    },
  },
});

// GraphiQL has no option for its panes' widths, and the defaults are tight for SQL and for tabs.
try {
  localStorage['graphiql:docExplorerFlex'] ??= '0.45';
  localStorage['graphiql:editorFlex'] ??= '1.5';
} catch {
  // Storage is blocked: the defaults will do.
}

async function loadExamples(): Promise<string[]> {
  const response = await fetch('graphiql/examples.json');
  return response.ok ? ((await response.json()) as string[]) : [];
}

const root = document.getElementById('root');
if (root) createRoot(root).render(<Page examples={await loadExamples().catch(() => [])} />);
