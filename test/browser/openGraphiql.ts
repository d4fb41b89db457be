import type { Browser, BrowserContextOptions } from 'playwright-core';
import { until } from '../support/until.js';

export type Graphiql = Awaited<ReturnType<typeof openGraphiql>>;

/** A first visit to `address`, in a browser profile of its own, once the editors are ready. */
export async function openGraphiql(
  browser: Browser,
  address: string,
  options: BrowserContextOptions = {},
) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 860 }, ...options });
  const page = await context.newPage();
  /** Every address that the page or its workers asked for. */
  const requested = [];
  /** Exceptions, and what the content security policy blocked. */
  const faults = [];
  context.on('request', (request) => requested.push(request.url()));
  page.on('websocket', (socket) => requested.push(socket.url()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => {
    // Chromium also logs each refused operation, which some tests provoke.
    const refusal = message.location().url.endsWith('/graphql');
    if (message.type() === 'error' && !refusal) faults.push(message.text());
  });

  const editor = page.getByLabel('Operation Editor');
  const ready = () => editor.locator('.view-line').first().waitFor();
  await page.goto(address);
  await ready();

  /** Monaco draws only the lines in view, so the text comes from its model. */
  function textOf(name: 'operation' | 'response') {
    return page.evaluate((name) => {
      const models = globalThis.__MONACO.editor.getModels();
      return models.find(({ uri }) => uri.path.includes(name)).getValue();
    }, name);
  }

  async function setOperation(text: string) {
    await editor.click();
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.press('Delete');
    await page.evaluate((text) => {
      const focused = globalThis.__MONACO.editor.getEditors().find((each) => each.hasTextFocus());
      focused.setValue(text);
    }, text);
  }

  const start = () => page.getByRole('button', { name: 'Run operation' }).click();

  /** Runs the tab in front, and returns what the response pane then shows. */
  async function run() {
    await start();
    return JSON.parse(await until(() => textOf('response')));
  }

  const tabs = page.getByRole('list', { name: 'Select active operation' });
  const openTab = (name: string) => tabs.getByRole('button', { name, exact: true }).click();

  const tokenButton = page.locator('.token-button');
  const dialog = page.getByRole('dialog');

  async function enterToken(token: string) {
    if (!(await dialog.isVisible())) await tokenButton.click();
    await dialog.getByRole('textbox').fill(token);
    await dialog.getByRole('button', { name: 'Use token' }).click();
  }

  /** Who the top bar says the caller is, once the server has answered. */
  async function caller() {
    await page.locator('.token-button:not([data-status=checking])').waitFor();
    return tokenButton.locator('span:not(.dot)').allTextContents();
  }

  return {
    ...{ page, requested, faults, editor, tabs, dialog },
    sqlPanel: page.getByRole('complementary', { name: 'SQL' }),
    events: page.getByRole('region', { name: 'Events' }),
    ...{ ready, textOf, setOperation, start, run, openTab, enterToken, caller },
    close: () => context.close(),
  };
}
