import { setMaxListeners } from 'node:events';
import type { Socket } from 'node:net';

const signals = new WeakMap<Socket, AbortSignal>();

/**
 * Aborts when the connection closes, which is how an HTTP/1 client gives a request up. A signal is
 * slow to make, so the requests of one connection share it.
 */
export function disconnectSignal(socket: Socket): AbortSignal {
  let signal = signals.get(socket);
  if (!signal) {
    const controller = new AbortController();
    const abort = (): void => {
      controller.abort();
    };
    if (socket.destroyed) abort();
    else socket.once('close', abort);
    signal = controller.signal;
    setMaxListeners(0, signal);
    signals.set(socket, signal);
  }
  return signal;
}
