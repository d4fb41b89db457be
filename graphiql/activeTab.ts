import type { TabsState } from '@graphiql/react';

let id = '';

/** GraphiQL reports its tabs on every switch, and again as each run starts. */
export function trackActiveTab({ tabs, activeTabIndex }: TabsState): void {
  id = tabs[activeTabIndex]?.id ?? '';
}

/** The id of the tab in front, for code outside React. */
export function activeTab(): string {
  return id;
}
