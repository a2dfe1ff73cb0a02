import type { EnvSpec } from '../envs/env.js';
import { parseSpec, specDifference } from '../envs/spec.js';
import { messageOf } from '../errors.js';
import { Connection, ConnectionLost, printable, Refusal, type Credentials } from './connection.js';
import { episodesPerReply, PROTOCOL_VERSION } from './limits.js';
import { ProtocolError } from './message-pack.js';

const HANDSHAKE_SECONDS = 10;
const FIRST_RETRY_SECONDS = 0.05;
const LAST_RETRY_SECONDS = 5;

/** A server that has said hello. */
interface Greeting {
  readonly connection: Connection;
  readonly spec: EnvSpec;
  readonly maxEpisodes: number;
  /** Set if the server has snapshots. */
  readonly maxSnapshotBytes?: number;
}

/** Says in a sentence what went wrong with the server at `url`. */
export function describeFault(url: string, error: unknown): string {
  if (error instanceof ConnectionLost) return `The server at ${url} is away: ${error.message}.`;
  if (error instanceof ProtocolError) return `The server at ${url} broke the protocol: ${error.message}.`;
  return `The server at ${url} cannot be used. ${printable(messageOf(error))}`;
}

/** One server's address, and the effort to stay connected to it. */
export class Link {
  /** Set while the server is up. */
  greeting?: Greeting;
  /** Why it was last down. */
  fault: unknown;
  private connection?: Connection;
  private keeper?: { readonly spec: EnvSpec; onChange(notice: string): void };
  private retryTimer?: NodeJS.Timeout;
  private retrySeconds = FIRST_RETRY_SECONDS;

  constructor(
    readonly url: string,
    private readonly credentials: Credentials,
  ) {}

  /** Tries once to connect, and sets `greeting` or `fault`. */
  async dial(): Promise<void> {
    const connection = new Connection(this.url, this.credentials, (error) => this.ended(error));
    this.connection = connection;
    try {
      await connection.opened(HANDSHAKE_SECONDS);
      const reply = await connection.request('hello', { protocol: PROTOCOL_VERSION }, HANDSHAKE_SECONDS);
      const greeting = { connection, ...parseHello(reply) };
      const difference = this.keeper && specDifference(this.keeper.spec, greeting.spec);
      if (difference) {
        throw new Refusal(
          `Its spec differs from this run's in "${difference}". Serve the same env as before.`,
        );
      }
      if (this.connection !== connection) return;
      this.greeting = greeting;
      this.retrySeconds = FIRST_RETRY_SECONDS;
    } catch (error) {
      connection.end(error);
      return;
    }
    this.keeper?.onChange(`The server at ${this.url} is back.`);
  }

  /** From now on, reconnects in the background to a server of `spec`, and reports each change. */
  keep(spec: EnvSpec, onChange: (notice: string) => void): void {
    this.keeper = { spec, onChange };
    if (this.greeting) return;
    this.retry();
    onChange(`${describeFault(this.url, this.fault)} Trying again.`);
  }

  /** Any request in flight fails with `reason`. */
  close(reason: unknown): void {
    this.keeper = undefined;
    clearTimeout(this.retryTimer);
    this.connection?.end(reason);
  }

  private ended(error: unknown): void {
    const isNews =
      this.greeting !== undefined ||
      (!(error instanceof ConnectionLost) && messageOf(error) !== messageOf(this.fault));
    this.connection = undefined;
    this.greeting = undefined;
    this.fault = error;
    if (this.keeper === undefined) return;
    this.retry();
    if (isNews) this.keeper.onChange(`${describeFault(this.url, error)} Trying again.`);
  }

  private retry(): void {
    this.retryTimer = setTimeout(() => void this.dial(), this.retrySeconds * 1000);
    this.retrySeconds = Math.min(1.5 * this.retrySeconds, LAST_RETRY_SECONDS);
  }
}

function positiveInteger(name: string, value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1) return value;
  throw new ProtocolError(`${name} must be a positive integer`);
}

function parseHello({
  error,
  protocol,
  spec,
  maxEpisodes,
  maxSnapshotBytes,
}: Record<string, unknown>): Omit<Greeting, 'connection'> {
  if (typeof error === 'string') throw new Refusal(error);
  if (protocol !== PROTOCOL_VERSION) {
    throw new Refusal(`It does not speak protocol ${PROTOCOL_VERSION}. Update the older side.`);
  }
  const most = positiveInteger('maxEpisodes', maxEpisodes);
  const parsed = parseSpec(spec, 'its hello');
  const snapshots = maxSnapshotBytes !== undefined && maxSnapshotBytes !== null;
  return {
    spec: parsed,
    maxEpisodes: Math.min(most, episodesPerReply(parsed)),
    maxSnapshotBytes: snapshots ? positiveInteger('maxSnapshotBytes', maxSnapshotBytes) : undefined,
  };
}
