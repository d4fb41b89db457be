import { once } from 'node:events';
import { connect } from 'node:net';

const HEAD_END = Buffer.from('\r\n\r\n');
const LAST_CHUNK = Buffer.from('\r\n0\r\n\r\n');

/** The bytes of a request, made once so that sending it costs one write. */
export function encodeRequest(operation, token) {
  const body = JSON.stringify(operation);
  return Buffer.from(
    'POST /graphql HTTP/1.1\r\nhost: 127.0.0.1\r\naccept: application/json\r\n' +
      `authorization: Bearer ${token}\r\ncontent-type: application/json\r\n` +
      `content-length: ${Buffer.byteLength(body)}\r\n\r\n${body}`,
  );
}

/**
 * One kept-alive connection, one request at a time. It shares the processor with what it measures,
 * so it reads no more HTTP than it takes to find the end of a response.
 */
export class Connection {
  static async open(port) {
    const connection = new Connection(port);
    await once(connection.#socket, 'connect');
    return connection;
  }

  #socket;
  #buffer = Buffer.allocUnsafe(256 * 1024);
  #length = 0;
  #pending;

  constructor(port) {
    const onread = { buffer: () => this.#freeSpace(), callback: (count) => this.#receive(count) };
    this.#socket = connect({ host: '127.0.0.1', port, noDelay: true, onread });
    this.#socket.on('error', (error) => this.#pending?.reject(error));
    this.#socket.on('close', () => this.#pending?.reject(new Error('The server hung up.')));
  }

  /** Resolves with the raw response, which holds until the next request is sent. */
  send(request) {
    this.#pending = Promise.withResolvers();
    this.#socket.write(request);
    return this.#pending.promise;
  }

  close() {
    this.#socket.destroy();
  }

  #freeSpace() {
    if (this.#length === this.#buffer.length) {
      this.#buffer = Buffer.concat([this.#buffer], 2 * this.#length);
    }
    return this.#buffer.subarray(this.#length);
  }

  #receive(count) {
    const response = this.#buffer.subarray(0, (this.#length += count));
    if (!isWhole(response)) return;
    this.#length = 0;
    this.#pending.resolve(response);
  }
}

function isWhole(response) {
  const headEnd = response.indexOf(HEAD_END);
  if (headEnd < 0) return false;
  const length = /content-length: *(\d+)/i.exec(response.toString('latin1', 0, headEnd))?.[1];
  return length === undefined
    ? response.subarray(-LAST_CHUNK.length).equals(LAST_CHUNK)
    : response.length >= headEnd + HEAD_END.length + Number(length);
}
