import { once } from 'node:events';
import { afterEach, beforeAll, afterAll } from '@jest/globals';
import pg from 'pg';
import { WebSocket } from 'ws';
import { createTestDatabase } from '../support/database.js';
import { startService } from '../support/service.js';
import { until } from '../support/until.js';

/**
 * Services on one database for the whole file. `start(options)` gives a test a service of its own;
 * `usual()` is one with the default options, for tests that leave it as it was.
 */
export function servicesOnOneDatabase() {
  const started = [];
  let database, usual;
  beforeAll(async () => {
    database = await createTestDatabase();
  });
  afterEach(() => Promise.all(started.splice(0).map((service) => service.stop())));
  afterAll(async () => {
    await usual?.stop();
    await database.drop();
  });
  return {
    usual: async () => (usual ??= await startService({ database })),
    async start(options = {}) {
      const service = await startService({ database, ...options });
      started.push(service);
      return service;
    },
  };
}

export async function bodyOf(response: Response) {
  return JSON.parse(await response.text());
}

export function codesOf({ errors = [] }) {
  return errors.map((error) => error.extensions.code);
}

export function postJson(url: string, body: unknown, headers = {}) {
  return fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
}

/** Makes every statement on `table` wait until `release`. */
export async function lockTable(database, table: string) {
  const client = new pg.Client(database.url);
  await client.connect();
  await client.query(`BEGIN; LOCK TABLE ${table}`);
  const waiting = async () => {
    const rows = await database.query(
      `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
    );
    return rows.length;
  };
  return { waiting, release: () => client.end() };
}

/** The value of one line of `/metrics`, such as `nplusnone_sockets`. */
export async function metric(service, series: string) {
  const text = await (await fetch(`${service.origin}/metrics`)).text();
  const line = text.split('\n').find((candidate) => candidate.startsWith(`${series} `));
  return line && Number(line.slice(series.length));
}

/** A bare client of the graphql-transport-ws protocol, which shows each message as it came. */
export async function openSocket(service, parameters = {}, options = {}) {
  const socket = new WebSocket(service.socketUrl, 'graphql-transport-ws', options);
  const messages = [];
  let closure;
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  socket.on('close', (code, reason) => (closure = { code, reason: String(reason) }));
  await once(socket, 'open');
  const send = (message) => socket.send(JSON.stringify(message));
  send({ type: 'connection_init', payload: parameters });
  await until(() => closure ?? messages.length > 0);

  /** Takes the next message for `id`. */
  async function next(id: string) {
    const index = () => messages.findIndex((message) => message.id === id);
    await until(() => index() >= 0);
    return messages.splice(index(), 1)[0];
  }
  const start = (id: string, query: string, rest = {}) =>
    send({ id, type: 'subscribe', payload: { query, ...rest } });
  let asked = 0;

  return {
    ...{ socket, messages, send, start, next },
    /** Starts an operation and takes its first message. */
    ask(query: string, rest = {}) {
      const id = `asked${++asked}`;
      start(id, query, rest);
      return next(id);
    },
    async closed() {
      await until(() => closure);
      return closure;
    },
  };
}
