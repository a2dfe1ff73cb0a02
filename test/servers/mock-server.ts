import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import type { EnvServer } from '../../src/servers/server.js';

const HANDSHAKE =
  '0{"sid":"a","upgrades":[],"pingInterval":25000,"pingTimeout":86400000,"maxPayload":1000000}';

/** A reply, something to do in place of one, or silence. */
export type Move = Buffer | string | ((socket: WebSocket) => void) | undefined;

export interface MockServer extends EnvServer {
  /** What each connection does at its first binary message, its second, and so on. */
  script: readonly Move[];
  /** The binary messages of the latest connection. */
  heard: Buffer[];
  openConnections(): number;
}

/** A server written from the steps in docs/protocol.md, with no Socket.IO library, that follows a script. */
export async function mockServer(script: readonly Move[], handshake = HANDSHAKE): Promise<MockServer> {
  const listener = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(listener, 'listening');
  const mock: MockServer = {
    url: `ws://127.0.0.1:${(listener.address() as AddressInfo).port}`,
    script,
    heard: [],
    openConnections: () => listener.clients.size,
    async close() {
      for (const client of listener.clients) client.terminate();
      await new Promise((resolve) => listener.close(resolve));
    },
  };
  listener.on('connection', (socket) => {
    const heard: Buffer[] = (mock.heard = []);
    socket.send(handshake);
    socket.on('message', (data: Buffer, isBinary) => {
      if (!isBinary) return;
      const move = mock.script[heard.push(data) - 1];
      if (typeof move === 'function') move(socket);
      else if (move !== undefined) socket.send(move);
    });
  });
  return mock;
}
