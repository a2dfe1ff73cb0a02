/** Frames on the wire. Typed arrays go as they lie in memory: every platform we run on is little-endian. */
import type { EnvSpec, Params } from '../envs/env.js';
import { RUNNING, TRUNCATED, type Frame } from '../envs/pool.js';
import { layoutOf, type Layout } from '../envs/spec.js';
import { isMap, ProtocolError } from './message-pack.js';

export type Message = Record<string, unknown>;

export function bytesOf(array: ArrayBufferView): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

export function binaryField(message: Message, name: string, byteLength: number): Buffer {
  const field = message[name];
  if (Buffer.isBuffer(field) && field.length === byteLength) return field;
  const found = Buffer.isBuffer(field) ? `, not ${field.length}` : '';
  throw new ProtocolError(`${name} must be a binary field of ${byteLength} bytes${found}`);
}

export function isNumberMap(value: unknown): value is Record<string, number> {
  return isMap(value) && Object.values(value).every(Number.isFinite);
}

export function parseParams(value: unknown): Params | undefined {
  if (value === undefined || value === null) return undefined;
  if (!isNumberMap(value)) throw new ProtocolError('parameters must map names to finite numbers');
  return value;
}

/** The fields of a reply that show `frame`. They are views, and follow it as it is overwritten. */
export function frameFields(spec: EnvSpec, frame: Frame): Message {
  return {
    observations: bytesOf(frame.observations),
    ...(spec.stateSize !== undefined && { states: bytesOf(frame.states) }),
    ...(frame.masks && { masks: bytesOf(frame.masks) }),
    rewards: bytesOf(frame.rewards),
    status: bytesOf(frame.status),
  };
}

/** Checks one server's replies and copies them to its share of a frame: `count` episodes from `first`. */
export class FrameReader {
  private readonly layout: Layout;
  private readonly columns: { readonly name: string; readonly target: Buffer; readonly rowBytes: number }[];

  constructor(
    private readonly spec: EnvSpec,
    private readonly frame: Frame,
    private readonly first: number,
    private readonly count: number,
    /** The step that the episodes start from, which is 0 unless they are restored. */
    private readonly startStep: number,
  ) {
    this.layout = layoutOf(spec);
    const { observations, states, masks, rewards } = frame;
    this.columns = Object.entries({ observations, states, masks, rewards }).flatMap(([name, array]) => {
      if (array === undefined) return [];
      const source = name === 'states' && spec.stateSize === undefined ? 'observations' : name;
      return [{ name: source, target: bytesOf(array), rowBytes: array.byteLength / frame.episodes }];
    });
  }

  /** Takes the reply to step number `sequence`, or to the reset or restore that comes before the steps. */
  read(reply: Message, sequence: number): void {
    const { frame, first, count } = this;
    if (reply.sequence !== sequence) throw new ProtocolError(`the reply's sequence must be ${sequence}`);
    const status = binaryField(reply, 'status', count);
    const figures = reply.figures ?? undefined;
    if (figures !== undefined && !(Array.isArray(figures) && figures.length === count)) {
      throw new ProtocolError(`figures must be an array of ${count} entries`);
    }
    // An episode that has ended keeps its last step, so only stretches of running ones are copied.
    for (let start = 0, end = 0; start < count; start = ++end) {
      while (end < count && frame.status[first + end] === RUNNING) end++;
      if (end === start) continue;
      for (const { name, target, rowBytes } of this.columns) {
        const source = binaryField(reply, name, count * rowBytes);
        source.copy(target, (first + start) * rowBytes, start * rowBytes, end * rowBytes);
      }
    }
    for (let index = 0; index < count; index++) {
      const episode = first + index;
      if (frame.status[episode] !== RUNNING) continue;
      this.checkValues(episode);
      this.checkStatus(status[index], sequence);
      if (frame.masks) this.checkMasks(episode, frame.masks);
      frame.status[episode] = status[index];
      if (status[index] === RUNNING) continue;
      const named: unknown = figures?.[index] ?? {};
      if (!isNumberMap(named)) throw new ProtocolError('figures must map names to finite numbers');
      frame.figures[episode] = named;
    }
  }

  private checkValues(episode: number): void {
    const { agents, observationSize, stateSize } = this.layout;
    checkFinite('an observation', this.frame.observations, episode, agents * observationSize);
    if (this.spec.stateSize !== undefined) checkFinite('a state', this.frame.states, episode, stateSize);
    const reward = this.frame.rewards[episode];
    if (!Number.isFinite(reward)) throw new ProtocolError(`a reward is ${reward}`);
  }

  private checkStatus(status: number, sequence: number): void {
    if (status > TRUNCATED) throw new ProtocolError(`a status is ${status}, and must be 0, 1 or 2`);
    if (sequence === this.startStep && status !== RUNNING)
      throw new ProtocolError('an episode ended at its reset');
    if (sequence >= this.spec.stepLimit && status === RUNNING) {
      throw new ProtocolError(`an episode is still running at its step limit of ${this.spec.stepLimit}`);
    }
  }

  private checkMasks(episode: number, masks: Uint8Array): void {
    const { agents, actionCount } = this.layout;
    for (let agent = 0; agent < agents; agent++) {
      const row = (episode * agents + agent) * actionCount;
      const own = this.spec.agents[agent].actionCount;
      let legal = 0;
      let padding = 0;
      for (let action = 0; action < own; action++) legal |= masks[row + action];
      for (let action = own; action < actionCount; action++) padding |= masks[row + action];
      if (legal === 0) throw new ProtocolError(`agent ${agent} has no legal action`);
      if (legal > 1 || padding > 0) {
        throw new ProtocolError(`the mask of agent ${agent} must be 0 or 1 for ${own} actions, and then 0`);
      }
    }
  }
}

function checkFinite(what: string, values: Float32Array, row: number, rowSize: number): void {
  for (let i = row * rowSize, end = i + rowSize; i < end; i++) {
    if (values[i] - values[i] !== 0) throw new ProtocolError(`${what} has the entry ${values[i]}`);
  }
}
