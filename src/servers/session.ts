import type { EnvFactory, EnvSpec } from '../envs/env.js';
import { LocalPool } from '../envs/local-pool.js';
import type { EpisodeStart, Frame } from '../envs/pool.js';
import { messageOf } from '../errors.js';
import { binaryField, bytesOf, frameFields, parseParams, type Message } from './frames.js';
import { PROTOCOL_VERSION } from './limits.js';
import { isMap, ProtocolError } from './message-pack.js';
import { excessOf, parseRestore, parseSlots } from './snapshot-messages.js';

/** What a server offers every client. */
export interface Offer {
  readonly createEnv: EnvFactory;
  readonly spec: EnvSpec;
  readonly maxEpisodes: number;
  /** Set if the env has snapshots. */
  readonly maxSnapshotBytes?: number;
}

/** The episodes that one reset or restore started. */
interface Batch {
  readonly pool: LocalPool;
  readonly frame: Frame;
  readonly fields: Message;
  readonly actions: Int32Array;
  readonly actionBytes: Buffer;
  sequence: number;
}

const NO_SNAPSHOTS = 'the env has no snapshots';

function parseStart(value: unknown): EpisodeStart {
  if (!isMap(value) || typeof value.seed !== 'number' || value.seed >>> 0 !== value.seed) {
    throw new ProtocolError('each episode needs an unsigned 32-bit integer as its seed');
  }
  return { seed: value.seed, params: parseParams(value.params) };
}

/** What a server keeps for one client, and how it answers that client's requests. */
export class Session {
  private greeted = false;
  private pool?: LocalPool;
  private batch?: Batch;

  constructor(private readonly offer: Offer) {}

  /** Never rejects: a failure is a reply too. */
  async answer(name: string, request: Message): Promise<Message> {
    try {
      if (name === 'hello') return this.hello(request);
      if (!this.greeted) throw new ProtocolError('hello must come first');
      if (name === 'step') return await this.step(request);
      if (name === 'reset') return await this.reset(request);
      return await (name === 'snapshot' ? this.snapshot(request) : this.restore(request));
    } catch (error) {
      const refused = error instanceof ProtocolError;
      return { error: refused ? `The ${name} was refused: ${error.message}.` : messageOf(error) };
    }
  }

  private hello({ protocol }: Message): Message {
    if (protocol !== PROTOCOL_VERSION) {
      throw new ProtocolError(`this server speaks protocol ${PROTOCOL_VERSION}; update the older side`);
    }
    this.greeted = true;
    // JSON drops the keys that a spec left undefined, which MessagePack would turn into nil.
    const spec: unknown = JSON.parse(JSON.stringify(this.offer.spec));
    const { maxEpisodes, maxSnapshotBytes } = this.offer;
    return { protocol, spec, maxEpisodes, ...(maxSnapshotBytes !== undefined && { maxSnapshotBytes }) };
  }

  private async reset({ episodes }: Message): Promise<Message> {
    const { createEnv, maxEpisodes } = this.offer;
    if (!Array.isArray(episodes) || episodes.length < 1 || episodes.length > maxEpisodes) {
      throw new ProtocolError(`episodes must be an array of 1 to ${maxEpisodes} entries`);
    }
    const starts = episodes.map(parseStart);
    this.batch = undefined;
    const pool = (this.pool ??= new LocalPool(createEnv));
    return this.begin(pool, await pool.reset(starts), 0);
  }

  private async restore(request: Message): Promise<Message> {
    const { createEnv, spec, maxEpisodes, maxSnapshotBytes } = this.offer;
    const pool = (this.pool ??= new LocalPool(createEnv));
    if (!pool.restore || maxSnapshotBytes === undefined) throw new ProtocolError(NO_SNAPSHOTS);
    const starts = parseRestore(request, spec, maxEpisodes, maxSnapshotBytes);
    this.batch = undefined;
    return this.begin(pool, await pool.restore(starts), starts[0].snapshot.step);
  }

  private begin(pool: LocalPool, frame: Frame, sequence: number): Message {
    const fields = frameFields(pool.spec, frame);
    const actions = new Int32Array(frame.episodes * pool.spec.agents.length);
    this.batch = { pool, frame, fields, actions, actionBytes: bytesOf(actions), sequence };
    return { sequence, ...fields };
  }

  private async snapshot(request: Message): Promise<Message> {
    const { maxSnapshotBytes } = this.offer;
    if (maxSnapshotBytes === undefined) throw new ProtocolError(NO_SNAPSHOTS);
    const { pool, frame } = this.inPlay();
    const snapshots = (await pool.snapshot?.(parseSlots(request, frame.episodes))) ?? [];
    const excess = excessOf(snapshots, maxSnapshotBytes);
    if (excess) throw new ProtocolError(excess);
    return { snapshots: snapshots.map(({ bytes }) => bytesOf(bytes)) };
  }

  private inPlay(): Batch {
    if (this.batch) return this.batch;
    throw new ProtocolError('no episode is in play, so a reset must come first');
  }

  private async step(request: Message): Promise<Message> {
    const batch = this.inPlay();
    const { frame } = batch;
    const sequence = batch.sequence + 1;
    if (request.sequence !== sequence) throw new ProtocolError(`the next sequence is ${sequence}`);
    const actions = binaryField(request, 'actions', batch.actionBytes.length);
    const changes = request.changes ?? undefined;
    if (changes !== undefined && !(Array.isArray(changes) && changes.length === frame.episodes)) {
      throw new ProtocolError(`changes must be an array of ${frame.episodes} entries`);
    }
    const parsed = changes?.map(parseParams);

    actions.copy(batch.actionBytes);
    // A step that fails half way leaves some episodes ahead of the others, so none may go on.
    this.batch = undefined;
    await batch.pool.step(batch.actions, parsed);
    this.batch = batch;
    batch.sequence = sequence;

    const reply: Message = { sequence, ...batch.fields };
    if (frame.figures.some(Boolean)) {
      reply.figures = [...frame.figures];
      // They are sent once, with the step that ends their episode.
      frame.figures.fill(undefined);
    }
    return reply;
  }
}
