import { IncomingMessage } from 'node:http';

/**
 * Once a server takes WebSockets, Node.js hands it every request that offers an upgrade, without
 * its body. Java's client and `curl --http2` offer h2c on ordinary requests, which must stay ordinary.
 */
export class SocketOnlyUpgrades extends IncomingMessage {
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return (
      this.offersUpgrade &&
      (this.method === 'CONNECT' ||
        (this.headers.upgrade?.toLowerCase() === 'websocket' &&
          this.url?.split('?')[0] === '/graphql'))
    );
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}
