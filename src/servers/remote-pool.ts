import { z } from 'zod';
import type { EnvSpec, Params } from '../envs/env.js';
import { commonStep, createFrame, LOST, notRunning, resolveSnapshotParams, RUNNING } from '../envs/pool.js';
import type { EnvPool, EnvSnapshot, EpisodeStart, Frame, RestoredStart } from '../envs/pool.js';
import { changeParams, layoutOf, resolveParams, specDifference } from '../envs/spec.js';
import { InputError } from '../errors.js';
import { validate } from '../validate.js';
import { resolveToken, tokenFor } from './access.js';
import { ConnectionLost, printable, type Connection } from './connection.js';
import { bytesOf, FrameReader, type Message } from './frames.js';
import { describeFault, Link } from './link.js';
import { ProtocolError } from './message-pack.js';
import { parseServerUrl } from './server-url.js';
import { excessOf, parseSnapshots, restoreRequest } from './snapshot-messages.js';

export interface ConnectOptions {
  /** By default, the environment variable PHALANX_TOKEN. */
  readonly token?: string;
  /** The contents of a PEM file: the certificate to trust for wss. */
  readonly ca?: string | Buffer;
  /** A server that takes longer over one reset or step counts as hung. 300 by default. */
  readonly stepTimeoutSeconds?: number;
  /** How long `reset` waits for servers to come back. 300 by default. */
  readonly retrySeconds?: number;
  /** Closes the pool. The call in progress, and any later one, throws the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told when a server goes or comes back. */
  readonly onNotice?: (message: string) => void;
}

/** No server could play episodes for `retrySeconds`. Nothing is wrong with the run itself. */
export class ServersAwayError extends Error {
  override name = 'ServersAwayError';
}

const timingSchema = z.object({
  stepTimeoutSeconds: z.number().positive().default(300),
  retrySeconds: z.number().min(0).default(300),
});
type Settings = ConnectOptions & z.output<typeof timingSchema>;

/** A server that comes back only to fail again must not keep a run going for ever. */
const MAX_FRUITLESS_LOSSES = 5;

/** The `count` episodes from `first` that one server plays. */
interface Share {
  readonly url: string;
  readonly connection: Connection;
  readonly maxSnapshotBytes?: number;
  readonly reader: FrameReader;
  readonly first: number;
  readonly count: number;
}

/** Splits `total` as evenly as the `limits` allow. They must add up to at least `total`. */
function divide(total: number, limits: readonly number[]): number[] {
  const counts = limits.map(() => 0);
  for (let turn = 0, left = total; left > 0; turn = (turn + 1) % limits.length) {
    if (counts[turn] >= limits[turn]) continue;
    counts[turn]++;
    left--;
  }
  return counts;
}

/** How many bytes of snapshots a share's server takes. One that came back may have none. */
function snapshotLimit({ url, maxSnapshotBytes }: Share): number {
  if (maxSnapshotBytes !== undefined) return maxSnapshotBytes;
  throw new InputError(
    `The server at ${url} has no snapshots. Serve the same env as on the others, or as before.`,
  );
}

class RemotePool implements EnvPool {
  readonly snapshot?: EnvPool['snapshot'];
  readonly restore?: EnvPool['restore'];
  private frame: Frame;
  private shares: Share[] = [];
  private params: Params[] = [];
  private sequence = 0;
  /** The step that the episodes in play were restored at, if they are copies. */
  private restoredAt?: number;
  /** The losses since an episode last came to its end. */
  private trouble?: { readonly since: number; losses: number; last: string };
  private wake?: () => void;
  private closed?: { readonly reason: unknown };
  private readonly abort = (): void => this.shut(this.settings.signal?.reason);

  constructor(
    readonly spec: EnvSpec,
    private readonly links: readonly Link[],
    private readonly settings: Settings,
  ) {
    this.frame = createFrame(layoutOf(spec), 0);
    settings.signal?.addEventListener('abort', this.abort);
    for (const link of links) {
      link.keep(spec, (notice) => {
        this.wake?.();
        settings.onNotice?.(notice);
      });
    }
    if (links.some(({ greeting }) => greeting && greeting.maxSnapshotBytes === undefined)) return;
    this.snapshot = (slots) => this.takeSnapshots(slots);
    this.restore = (starts) => this.startCopies(starts);
  }

  /** Counts the servers that are up. */
  get maxEpisodes(): number | undefined {
    return this.links.reduce((total, link) => total + (link.greeting?.maxEpisodes ?? 0), 0) || undefined;
  }

  async reset(starts: readonly EpisodeStart[]): Promise<Frame> {
    this.params = starts.map((start) => resolveParams(this.spec, start.params));
    const episodes = starts.map(({ seed, params }) => (params ? { seed, params } : { seed }));
    return this.start(starts.length, undefined, ({ first, count }) => ({
      episodes: episodes.slice(first, first + count),
    }));
  }

  async step(actions: Int32Array, changes?: readonly (Params | undefined)[]): Promise<Frame> {
    if (this.closed) throw this.closed.reason;
    const { frame } = this;
    const agents = this.spec.agents.length;
    // Checked here too, so that a bad change is the same InputError as it is in-process.
    const wanted = this.params.map((current, episode) => {
      const change = frame.status[episode] === RUNNING ? changes?.[episode] : undefined;
      if (change) this.params[episode] = changeParams(this.spec, current, change);
      return change;
    });
    const sequence = ++this.sequence;
    this.shares = this.shares.filter(({ first, count }) => {
      const running = frame.status.indexOf(RUNNING, first);
      return running !== -1 && running < first + count;
    });
    await this.ask('step', ({ first, count }) => {
      const body = { sequence, actions: bytesOf(actions.subarray(first * agents, (first + count) * agents)) };
      const own = wanted.slice(first, first + count);
      return own.some(Boolean) ? { ...body, changes: own } : body;
    });
    return frame;
  }

  async close(): Promise<void> {
    this.shut(new Error('The pool is closed.'));
  }

  private async startCopies(starts: readonly RestoredStart[]): Promise<Frame> {
    const step = commonStep(this.spec, starts);
    this.params = resolveSnapshotParams(this.spec, starts);
    return this.start(starts.length, step, (share) => {
      const own = starts.slice(share.first, share.first + share.count);
      const excess = excessOf(new Set(own.map(({ snapshot }) => snapshot)), snapshotLimit(share));
      if (excess) throw new InputError(`Cannot restore at ${share.url}: ${excess}. Restore fewer at once.`);
      return restoreRequest(own, step);
    });
  }

  /**
   * Resets, or restores if `restoredAt` is given. It never gives a lost episode: nothing has been played yet,
   * so it starts over on the servers that are left.
   */
  private async start(
    episodes: number,
    restoredAt: number | undefined,
    bodyOf: (share: Share) => Message,
  ): Promise<Frame> {
    if (this.madeProgress()) this.trouble = undefined;
    this.restoredAt = restoredAt;
    this.sequence = restoredAt ?? 0;
    do {
      await this.waitForServers(episodes);
      this.frame = createFrame(layoutOf(this.spec), episodes);
      this.shares = this.shareOut(this.frame);
      await this.ask(restoredAt === undefined ? 'reset' : 'restore', bodyOf);
    } while (this.frame.status.includes(LOST));
    return this.frame;
  }

  /** Whether the episodes in play were of use. Copies are seldom played to their end, so a step counts for them. */
  private madeProgress(): boolean {
    const { status } = this.frame;
    if (status.some((code) => code !== RUNNING && code !== LOST)) return true;
    return this.restoredAt !== undefined && this.sequence > this.restoredAt && !status.includes(LOST);
  }

  private async takeSnapshots(slots: readonly number[]): Promise<(EnvSnapshot | undefined)[]> {
    const { status } = this.frame;
    const stray = slots.find((slot) => status[slot] !== RUNNING && status[slot] !== LOST);
    if (stray !== undefined) throw notRunning(stray);
    const running = [...new Set(slots)].filter((slot) => status[slot] === RUNNING);
    const taken = new Map<number, EnvSnapshot>();
    await this.settle(
      this.shares.map(async (share) => {
        const own = running.filter((slot) => slot >= share.first && slot < share.first + share.count);
        if (own.length === 0) return;
        snapshotLimit(share);
        await this.exchange(share, 'snapshot', { slots: own.map((slot) => slot - share.first) }, (reply) => {
          parseSnapshots(reply, own.length).forEach((bytes, index) => {
            taken.set(own[index], { bytes, step: this.sequence, params: this.params[own[index]] });
          });
        });
      }),
    );
    return slots.map((slot) => taken.get(slot));
  }

  private shut(reason: unknown): void {
    this.closed ??= { reason };
    this.settings.signal?.removeEventListener('abort', this.abort);
    for (const link of this.links) link.close(reason);
    this.wake?.();
  }

  private async waitForServers(episodes: number): Promise<void> {
    const { retrySeconds } = this.settings;
    const { trouble } = this;
    if (this.closed) throw this.closed.reason;
    if (
      trouble &&
      trouble.losses >= MAX_FRUITLESS_LOSSES &&
      performance.now() - trouble.since > retrySeconds * 1000
    ) {
      this.trouble = undefined;
      throw new ServersAwayError(`No episode was finished in ${trouble.losses} tries. ${trouble.last}`);
    }
    const deadline = performance.now() + retrySeconds * 1000;
    for (;;) {
      const room = this.maxEpisodes ?? 0;
      if (room >= episodes) return;
      const away = this.links.find((link) => link.greeting === undefined);
      if (away === undefined) {
        throw new InputError(
          `The servers can play ${room} episodes at once, not ${episodes}. Raise their limit, or add servers.`,
        );
      }
      const left = deadline - performance.now();
      if (left <= 0) {
        throw new ServersAwayError(`${describeFault(away.url, away.fault)} Gave up after ${retrySeconds} s.`);
      }
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        timer = setTimeout(resolve, Math.min(left, 2 ** 31 - 1));
      });
      clearTimeout(timer);
      this.settings.signal?.throwIfAborted();
      if (this.closed) throw new Error('The pool is closed.');
    }
  }

  private shareOut(frame: Frame): Share[] {
    const servers = this.links.flatMap(({ url, greeting }) => (greeting ? [{ url, ...greeting }] : []));
    const counts = divide(
      frame.episodes,
      servers.map((server) => server.maxEpisodes),
    );
    let next = 0;
    return servers.flatMap(({ url, connection, maxSnapshotBytes }, index) => {
      const [first, count] = [next, counts[index]];
      next += count;
      if (count === 0) return [];
      const reader = new FrameReader(this.spec, frame, first, count, this.sequence);
      return [{ url, connection, maxSnapshotBytes, first, count, reader }];
    });
  }

  /** Sends each share its request at once, and reads the replies into the frame. */
  private ask(name: string, bodyOf: (share: Share) => Message): Promise<void> {
    return this.settle(
      this.shares.map(async (share) =>
        this.exchange(share, name, bodyOf(share), (reply) => share.reader.read(reply, this.sequence)),
      ),
    );
  }

  /** Waits for all the exchanges, so that none is in flight after a failure. */
  private async settle(exchanges: readonly Promise<void>[]): Promise<void> {
    const outcomes = await Promise.allSettled(exchanges);
    if (this.closed) throw this.closed.reason;
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  private async exchange(
    share: Share,
    name: string,
    body: Message,
    read: (reply: Message) => void,
  ): Promise<void> {
    const { url, connection } = share;
    let reply: Message;
    try {
      reply = await connection.request(name, body, this.settings.stepTimeoutSeconds);
      if (typeof reply.error !== 'string') return read(reply);
    } catch (error) {
      if (error instanceof ConnectionLost) return this.lose(share, describeFault(url, error));
      if (error instanceof ProtocolError) connection.end(error);
      throw new Error(describeFault(url, error), { cause: error });
    }
    throw new Error(`${printable(reply.error)} (from ${url})`);
  }

  private lose({ first, count }: Share, fault: string): void {
    const { status } = this.frame;
    for (let episode = first; episode < first + count; episode++) {
      if (status[episode] === RUNNING) status[episode] = LOST;
    }
    this.trouble ??= { since: performance.now(), losses: 0, last: fault };
    this.trouble.losses++;
    this.trouble.last = fault;
  }
}

/** The spec that the servers share, once each has been tried. Only a server that is away may be left for later. */
function agreeOnSpec(links: readonly Link[]): EnvSpec {
  const unusable = links.find(({ greeting, fault }) => !greeting && !(fault instanceof ConnectionLost));
  if (unusable) throw new InputError(describeFault(unusable.url, unusable.fault));
  const [first, ...others] = links.flatMap(({ url, greeting }) => (greeting ? [{ url, ...greeting }] : []));
  if (first === undefined) {
    const remedy = 'Start it with "phalanx serve" or "phalanx-sim", and use the URL that it prints.';
    throw new InputError(`${describeFault(links[0].url, links[0].fault)} ${remedy}`);
  }
  for (const { url, spec } of others) {
    const key = specDifference(first.spec, spec);
    if (key === undefined) continue;
    throw new InputError(
      `The servers at ${first.url} and ${url} differ in "${key}". Serve the same env on both.`,
    );
  }
  return first.spec;
}

/** A pool whose episodes are spread over the servers at `urls`. */
export async function connect(urls: readonly string[], options: ConnectOptions = {}): Promise<EnvPool> {
  if (urls.length === 0) throw new InputError('No server was named. Give a URL such as ws://127.0.0.1:7425.');
  const settings = { ...options, ...validate(timingSchema, options) };
  const { signal } = options;
  const tokenOf = (url: string): string | undefined =>
    options.token === undefined ? tokenFor(url, options.onNotice) : resolveToken(options.token);
  const links = urls.map(parseServerUrl).map((url) => new Link(url, { token: tokenOf(url), ca: options.ca }));
  const hangUp = (): void => links.forEach((link) => link.close(new ConnectionLost('we hung up')));
  signal?.throwIfAborted();
  signal?.addEventListener('abort', hangUp);
  try {
    await Promise.all(links.map((link) => link.dial()));
    signal?.throwIfAborted();
    return new RemotePool(agreeOnSpec(links), links, settings);
  } catch (error) {
    hangUp();
    throw error;
  } finally {
    signal?.removeEventListener('abort', hangUp);
  }
}
