import type { EnvFactory, EnvSpec, Params } from '../envs/env.js';
import { LocalPool } from '../envs/local-pool.js';
import type { EpisodeStart, Frame } from '../envs/pool.js';
import { messageOf } from '../errors.js';
import { binaryField, bytesOf, frameFields, isNumberMap, type Message } from './frames.js';
import { PROTOCOL_VERSION } from './limits.js';
import { isMap, ProtocolError } from './message-pack.js';

/** The episodes that one reset started. */
interface Batch {
  readonly pool: LocalPool;
  readonly frame: Frame;
  readonly fields: Message;
  readonly actions: Int32Array;
  readonly actionBytes: Buffer;
  sequence: number;
}

function parseParams(value: unknown): Params | undefined {
  if (value === undefined || value === null) return undefined;
  if (!isNumberMap(value)) throw new ProtocolError('parameters must map names to finite numbers');
  return value;
}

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

  constructor(
    private readonly createEnv: EnvFactory,
    private readonly spec: EnvSpec,
    private readonly maxEpisodes: number,
  ) {}

  /** Never rejects: a failure is a reply too. */
  async answer(name: string, request: Message): Promise<Message> {
    try {
      if (name === 'hello') return this.hello(request);
      if (!this.greeted) throw new ProtocolError('hello must come first');
      return await (name === 'step' ? this.step(request) : this.reset(request));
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
    const spec: unknown = JSON.parse(JSON.stringify(this.spec));
    return { protocol, spec, maxEpisodes: this.maxEpisodes };
  }

  private async reset({ episodes }: Message): Promise<Message> {
    if (!Array.isArray(episodes) || episodes.length < 1 || episodes.length > this.maxEpisodes) {
      throw new ProtocolError(`episodes must be an array of 1 to ${this.maxEpisodes} entries`);
    }
    const starts = episodes.map(parseStart);
    this.batch = undefined;
    const pool = (this.pool ??= new LocalPool(this.createEnv));
    const frame = await pool.reset(starts);
    const fields = frameFields(this.spec, frame);
    const actions = new Int32Array(starts.length * this.spec.agents.length);
    this.batch = {
      pool,
      frame,
      fields,
      actions,
      actionBytes: bytesOf(actions),
      sequence: 0,
    };
    return { sequence: 0, ...fields };
  }

  private async step(request: Message): Promise<Message> {
    const { batch } = this;
    if (batch === undefined) throw new ProtocolError('no episode is in play, so a reset must come first');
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
