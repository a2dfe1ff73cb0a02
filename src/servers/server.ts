import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { isIPv6, type AddressInfo, type Socket as TcpSocket } from 'node:net';
import { Server, type Socket } from 'socket.io';
import { z } from 'zod';
import type { Env, EnvFactory } from '../envs/env.js';
import { hasSnapshots } from '../envs/local-pool.js';
import { parseSpec, resolveParams } from '../envs/spec.js';
import { codeOf, InputError, messageOf } from '../errors.js';
import { validate } from '../validate.js';
import { isLoopback, resolveToken, tokenMatches } from './access.js';
import type { Message } from './frames.js';
import { episodesPerReply, maxRequestBytes, snapshotAllowance } from './limits.js';
import { ProtocolError } from './message-pack.js';
import { CONNECT, CONNECT_ERROR, createParser, decodeClientPacket, encodePacket } from './packets.js';
import { Session } from './session.js';

export interface ServeOptions {
  /** 7425 by default. 0 picks a free one. */
  readonly port?: number;
  /** 127.0.0.1 by default. Any address but loopback needs a token. */
  readonly host?: string;
  /** What clients must show. By default, the environment variable PHALANX_TOKEN. */
  readonly token?: string;
  /** The contents of PEM files. With them the server speaks wss. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  /** How many episodes one client may play at once. 1024 by default. */
  readonly maxEpisodes?: number;
  /** 64 by default. */
  readonly maxClients?: number;
}

export interface EnvServer {
  readonly url: string;
  /** Drops every client and frees the port. */
  close(): Promise<void>;
}

const optionsSchema = z.object({
  port: z.number().int().min(0).max(65535).default(7425),
  host: z.string().min(1).default('127.0.0.1'),
  maxEpisodes: z.number().int().min(1).max(65536).default(1024),
  maxClients: z.number().int().min(1).default(64),
});

/** A long update or step stalls a peer's heartbeat, so TCP keep-alive finds dead clients instead. */
const PING_TIMEOUT_MILLISECONDS = 24 * 3600 * 1000;
const TCP_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 };
const HANDSHAKE_MILLISECONDS = 10_000;
/** Room for peers that are still shaking hands, or being told that the server is full. */
const SPARE_CONNECTIONS = 64;
const MAX_UNREAD_REPLIES = 8;

type Peer = Socket['conn'];

function refuse(peer: Peer, reason: string): void {
  const data = { message: `The connection was refused: ${reason}.` };
  peer.send(encodePacket({ type: CONNECT_ERROR, nsp: '/', data }));
  peer.close();
}

/** socket.io would hang up on a bad first message without saying why. */
function checkFirstMessage(peer: Peer): void {
  peer.once('data', (message: unknown) => {
    try {
      if (decodeClientPacket(message).type !== CONNECT) throw new ProtocolError('connect must come first');
    } catch (error) {
      refuse(peer, messageOf(error));
    }
  });
}

function attend(socket: Socket, session: Session): void {
  let busy = false;
  let unreadReplies = 0;
  socket.on('error', (error) => refuse(socket.conn, messageOf(error)));
  // Without this, a peer could leave the namespace and hold its connection for ever.
  socket.on('disconnect', () => socket.conn.close());
  socket.onAny((name: string, request: Message, reply: (message: Message) => void) => {
    unreadReplies = socket.conn.transport.writable ? 0 : unreadReplies + 1;
    if (busy || unreadReplies > MAX_UNREAD_REPLIES) {
      refuse(socket.conn, 'a request must wait for the reply to the one before');
      return;
    }
    busy = true;
    void session.answer(name, request).then((message) => {
      busy = false;
      reply(message);
    });
  });
}

function createListener(tls: ServeOptions['tls']): http.Server {
  const explain: http.RequestListener = (_request, response) => {
    response
      .writeHead(426, { connection: 'close' })
      .end('This is a Phalanx simulator. Try: phalanx check URL\n');
  };
  if (tls === undefined) return http.createServer(TCP_OPTIONS, explain);
  try {
    if (!tls.cert?.length || !tls.key?.length) throw new Error('one is empty');
    return https.createServer({ ...TCP_OPTIONS, cert: tls.cert, key: tls.key }, explain);
  } catch (error) {
    throw new InputError(`The certificate and key must be a matching pair in PEM form: ${messageOf(error)}.`);
  }
}

async function listen(listener: http.Server, host: string, port: number): Promise<number> {
  try {
    await once(listener.listen(port, host), 'listening');
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') {
      throw new InputError(`Port ${port} is in use. Choose another, or port 0 for a free one.`);
    }
    const cause = codeOf(error) ?? messageOf(error);
    throw new InputError(`Cannot listen on ${host}, port ${port} (${cause}). Check the host and the port.`);
  }
  return (listener.address() as AddressInfo).port;
}

function firstSnapshotBytes(env: Required<Env>): number {
  try {
    env.reset(0, resolveParams(env.spec));
    return env.snapshot().byteLength || 0;
  } catch {
    // The env may still be fit for training. A client that meets this fault is told of it then.
    return 0;
  }
}

/** Serves an env as docs/protocol.md describes. Each client plays on instances of its own. */
export async function serve(createEnv: EnvFactory, options: ServeOptions = {}): Promise<EnvServer> {
  const { host, port, maxClients, ...limits } = validate(optionsSchema, options);
  const token = resolveToken(options.token);
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `Listening on ${host} lets other machines in, so it needs a token. Set PHALANX_TOKEN on both sides.`,
    );
  }
  const env = createEnv();
  const spec = parseSpec(env?.spec, 'the env');
  const maxEpisodes = Math.min(limits.maxEpisodes, episodesPerReply(spec));
  if (maxEpisodes < 1)
    throw new InputError(`One step of ${spec.name} is over 256 MiB. Make it observe less.`);
  const maxSnapshotBytes = hasSnapshots(env)
    ? snapshotAllowance(firstSnapshotBytes(env), maxEpisodes)
    : undefined;

  const listener = createListener(options.tls);
  listener.maxConnections = maxClients + SPARE_CONNECTIONS;
  const connections = new Set<TcpSocket>();
  listener.on('connection', (connection: TcpSocket) => {
    connections.add(connection.on('close', () => connections.delete(connection)));
  });
  const io = new Server(listener, {
    parser: createParser(decodeClientPacket),
    transports: ['websocket'],
    serveClient: false,
    perMessageDeflate: false,
    maxHttpBufferSize: maxRequestBytes(spec, maxEpisodes) + (maxSnapshotBytes ?? 0),
    pingTimeout: PING_TIMEOUT_MILLISECONDS,
    connectTimeout: HANDSHAKE_MILLISECONDS,
    // Browsers always name an origin, and this server has no pages, so every origin is foreign.
    allowRequest: ({ headers }, decide) => decide('Web pages may not connect.', headers.origin === undefined),
  });
  io.engine.prependListener('connection', checkFirstMessage);

  const clients = new Set<Peer>();
  io.use(({ conn: peer, handshake }, admit) => {
    if (token !== undefined && !tokenMatches(token, handshake.auth.token)) {
      refuse(peer, "the token is missing or wrong; set PHALANX_TOKEN to the server's");
    } else if (clients.size >= maxClients) {
      refuse(peer, `the server is full with ${maxClients} clients; stop one or raise its limit`);
    } else {
      clients.add(peer.once('close', () => clients.delete(peer)));
      admit();
    }
  });
  io.on('connection', (socket) =>
    attend(socket, new Session({ createEnv, spec, maxEpisodes, maxSnapshotBytes })),
  );

  const boundPort = await listen(listener, host, port);
  return {
    url: `${options.tls ? 'wss' : 'ws'}://${isIPv6(host) ? `[${host}]` : host}:${boundPort}`,
    async close(): Promise<void> {
      const closed = io.close();
      // A polite close would wait for clients that are busy or hung.
      for (const connection of connections) connection.destroy();
      await closed;
    },
  };
}
