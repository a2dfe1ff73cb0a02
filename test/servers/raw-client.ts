import { on, once } from 'node:events';
import { WebSocket, type ClientOptions } from 'ws';
import { pack, unpack } from '../../src/servers/message-pack.js';
import { CONNECT, HELLO } from './vectors.js';

/** A client with no manners, which sends whatever bytes it is given. */
export class RawClient {
  /** Resolves to the WebSocket close code. */
  readonly closed: Promise<number>;
  private readonly messages: AsyncIterator<unknown[]>;

  private constructor(readonly socket: WebSocket) {
    this.messages = on(socket, 'message');
    this.closed = new Promise((resolve) => socket.on('close', resolve));
  }

  static async open(url: string, options?: ClientOptions): Promise<RawClient> {
    const client = new RawClient(new WebSocket(`${url}/socket.io/?EIO=4&transport=websocket`, options));
    await once(client.socket, 'message');
    return client;
  }

  /** A client that has connected with the vectors' token, and said hello. */
  static async greeted(url: string): Promise<RawClient> {
    const client = await RawClient.open(url);
    await client.exchange(CONNECT);
    await client.exchange(HELLO);
    return client;
  }

  /** The next binary message, or nothing if the server hangs up first. */
  async next(): Promise<Buffer | undefined> {
    for (;;) {
      const message = await Promise.race([this.messages.next(), this.closed.then(() => this.afterClose())]);
      if (message === undefined) return undefined;
      const [data, isBinary] = message.value as [Buffer, boolean];
      if (isBinary) return data;
    }
  }

  exchange(message: Buffer | string): Promise<Buffer | undefined> {
    this.socket.send(message);
    return this.next();
  }

  /** Lets a message that came before the close win the race. */
  private afterClose(): Promise<undefined> {
    return new Promise((resolve) => setImmediate(resolve, undefined));
  }
}

export function request(name: string, body: unknown): Buffer {
  return pack({ type: 2, data: [name, body], nsp: '/', id: 7 });
}

/** The words of a refusal or of an error reply. Nothing if the message is neither. */
export function complaintIn(message: Buffer | undefined): string | undefined {
  if (message === undefined) return undefined;
  const { type, data } = unpack(message) as {
    type: number;
    data: { message: string } & { error?: string }[];
  };
  return type === 4 ? data.message : data[0]?.error;
}
