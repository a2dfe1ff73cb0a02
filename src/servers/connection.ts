import { io, NodeWebSocket, type ManagerOptions, type Socket } from 'socket.io-client';
import { codeOf, messageOf } from '../errors.js';
import type { Message } from './frames.js';
import { MAX_REPLY_BYTES } from './limits.js';
import { ProtocolError } from './message-pack.js';
import { ACK, createParser, decodeServerPacket } from './packets.js';

/** The server died, hung or could not be reached. Trying again may help. */
export class ConnectionLost extends Error {}

/** The server answered, and said no. */
export class Refusal extends Error {}

export interface Credentials {
  readonly token?: string;
  readonly ca?: string | Buffer;
}

/** A server's words, made safe for a terminal. */
export function printable(text: string): string {
  return text.slice(0, 2000).replace(/[^\P{Cc}\n]/gu, ' ');
}

class GuardedWebSocket extends NodeWebSocket {
  /** engine.io parses its handshake unguarded, so a malformed one would end the process. */
  protected override onData(data: unknown): void {
    try {
      super.onData(data);
    } catch {
      this.onError('bad handshake', new ProtocolError('the Engine.IO handshake is malformed'));
    }
  }

  /** A polite close would keep the process alive for 30 seconds if the server is hung. */
  override doClose(): void {
    const webSocket = this.ws as { terminate(): void } | undefined;
    super.doClose();
    webSocket?.terminate();
  }
}

/** Digs the cause out of the layers in which socket.io wraps it. */
function explain(failure: unknown): Error {
  const { description, context } = (failure ?? {}) as { description?: unknown; context?: { code?: number } };
  const cause = (description as { error?: unknown } | undefined)?.error ?? description ?? failure;
  if (cause instanceof ProtocolError) return cause;
  const code = codeOf(cause);
  if (code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH') return new ProtocolError('the message is over 256 MiB');
  if (context?.code === 1009) return new Refusal('The request was larger than the server allows.');
  if (code === 'ECONNREFUSED') return new ConnectionLost('nothing is listening there');
  if (code?.includes('CERT') || code?.includes('SIGNATURE')) {
    return new Refusal(`Its certificate is not trusted (${code}). Set env.ca to the one that signed it.`);
  }
  if (code === 'EPROTO') return new Refusal('It does not speak TLS. Try ws:// in place of wss://.');
  return new ConnectionLost(cause instanceof Error ? printable(messageOf(cause)) : 'the connection closed');
}

const parser = createParser(decodeServerPacket);

/**
 * One connection, with one request in flight at a time. It never reconnects or sends anything again, and a
 * server forgets a connection's episodes with it. That is why no step can be applied twice.
 */
export class Connection {
  private readonly socket: Socket;
  private waiting?: { resolve(reply: Message): void; reject(error: unknown): void };
  private timer?: NodeJS.Timeout;
  private timeoutSeconds = 0;
  private ending?: { readonly error: unknown };
  private unmatchedReplies = 0;

  /** `onEnd` is called once, with the reason. */
  constructor(
    url: string,
    { token, ca }: Credentials,
    private readonly onEnd: (error: unknown) => void,
  ) {
    const options = {
      parser,
      transports: [GuardedWebSocket],
      forceNew: true,
      reconnection: false,
      timeout: false,
      perMessageDeflate: false,
      maxPayload: MAX_REPLY_BYTES,
      auth: token === undefined ? {} : { token },
      ca,
    };
    // The declared option types are narrower than what socket.io documents and passes to `ws`.
    this.socket = io(url, options as unknown as ManagerOptions);
    this.socket.io.on('error', (error) => this.end(explain(error)));
    this.socket.on('connect', () => this.settle({}));
    this.socket.on('disconnect', (_reason, details) => this.end(explain(details)));
    this.socket.on('connect_error', (error) => {
      this.end('description' in error ? explain(error) : new Refusal(printable(error.message)));
    });
    // socket.io ignores a reply with an unknown id, which would leave us waiting out the timeout.
    this.socket.io.on('packet', ({ type }) => {
      if (type !== ACK || ++this.unmatchedReplies === 0) return;
      this.end(new ProtocolError('a reply has the id of no open request'));
    });
  }

  /** Resolves once the server has let us in. */
  async opened(timeoutSeconds: number): Promise<void> {
    await this.wait(timeoutSeconds);
  }

  request(name: string, body: Message, timeoutSeconds: number): Promise<Message> {
    if (this.ending) return Promise.reject(this.ending.error);
    if (this.waiting) return Promise.reject(new Error('Await each reset or step before the next.'));
    const reply = this.wait(timeoutSeconds);
    this.socket.emit(name, body, (message: Message) => {
      this.unmatchedReplies--;
      this.settle(message);
    });
    return reply;
  }

  /** Hangs up. The request in flight, and any later one, fails with `error`. */
  end(error: unknown): void {
    if (this.ending) return;
    this.ending = { error };
    clearTimeout(this.timer);
    this.socket.disconnect();
    this.socket.io.engine.transport.close();
    this.onEnd(error);
    this.waiting?.reject(error);
    this.waiting = undefined;
  }

  private settle(reply: Message): void {
    this.waiting?.resolve(reply);
    this.waiting = undefined;
  }

  private wait(timeoutSeconds: number): Promise<Message> {
    // One timer serves all steps: pushing it back is cheaper than making another.
    if (timeoutSeconds === this.timeoutSeconds) {
      this.timer?.refresh();
    } else {
      clearTimeout(this.timer);
      this.timeoutSeconds = timeoutSeconds;
      this.timer = setTimeout(() => this.expire(), Math.min(timeoutSeconds * 1000, 2 ** 31 - 1));
    }
    return new Promise((resolve, reject) => (this.waiting = { resolve, reject }));
  }

  private expire(): void {
    const { waiting } = this;
    if (waiting === undefined) return;
    // If this process was the one that stalled, the reply is in the socket and has yet to be read.
    setImmediate(() => {
      if (this.waiting === waiting) this.end(new ConnectionLost(`no answer in ${this.timeoutSeconds} s`));
    });
  }
}
