/** The bodies of the `snapshot` and `restore` messages, as each side writes and checks them. */
import type { EnvSpec } from '../envs/env.js';
import type { EnvSnapshot, RestoredStart } from '../envs/pool.js';
import { binaryField, bytesOf, parseParams, type Message } from './frames.js';
import { isMap, ProtocolError } from './message-pack.js';

const isBelow = (value: unknown, end: number): value is number =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < end;

/** Why these snapshots cannot travel in one message, if they cannot. */
export function excessOf(snapshots: Iterable<EnvSnapshot>, maxBytes: number): string | undefined {
  let total = 0;
  for (const { bytes } of snapshots) total += bytes.length;
  if (total <= maxBytes) return undefined;
  return `the snapshots have ${total} bytes in all, and the server's limit is ${maxBytes}`;
}

/** The slots that a `snapshot` request names, among `episodes`. */
export function parseSlots({ slots }: Message, episodes: number): number[] {
  const valid = Array.isArray(slots) && slots.every((slot) => isBelow(slot, episodes));
  if (valid && new Set(slots).size === slots.length) return slots;
  throw new ProtocolError(`slots must be an array of different whole numbers below ${episodes}`);
}

/** The `count` snapshots in a reply. They are copied, or each would keep the whole message in memory. */
export function parseSnapshots({ snapshots }: Message, count: number): Uint8Array[] {
  if (Array.isArray(snapshots) && snapshots.length === count && snapshots.every(Buffer.isBuffer)) {
    return snapshots.map((bytes) => new Uint8Array(bytes));
  }
  throw new ProtocolError(`snapshots must be an array of ${count} binary fields`);
}

/** A `restore` request, in which each snapshot object appears once. */
export function restoreRequest(starts: readonly RestoredStart[], step: number): Message {
  const numbers = new Map<EnvSnapshot, number>();
  const sources = Uint32Array.from(starts, ({ snapshot }) => {
    const number = numbers.get(snapshot) ?? numbers.size;
    numbers.set(snapshot, number);
    return number;
  });
  return {
    step,
    snapshots: [...numbers.keys()].map(({ bytes, params }) => ({ bytes: bytesOf(bytes), params })),
    sources: bytesOf(sources),
    seeds: bytesOf(Uint32Array.from(starts, ({ seed }) => seed)),
  };
}

/** The copies that a `restore` request asks for. */
export function parseRestore(
  request: Message,
  { stepLimit }: EnvSpec,
  maxEpisodes: number,
  maxBytes: number,
): RestoredStart[] {
  const { step, seeds, snapshots: entries } = request;
  if (!isBelow(step, stepLimit)) throw new ProtocolError(`step must be a whole number below ${stepLimit}`);
  if (!Buffer.isBuffer(seeds) || !isBelow(seeds.length / 4 - 1, maxEpisodes)) {
    throw new ProtocolError(`seeds must be a binary field of 1 to ${maxEpisodes} unsigned 32-bit integers`);
  }
  const count = seeds.length / 4;
  const sources = binaryField(request, 'sources', seeds.length);
  if (!Array.isArray(entries) || entries.length > count) {
    throw new ProtocolError(`snapshots must be an array of 1 to ${count} entries`);
  }
  const snapshots = entries.map((entry: unknown): EnvSnapshot => {
    if (!isMap(entry) || !Buffer.isBuffer(entry.bytes)) {
      throw new ProtocolError('each snapshot needs a binary field as its bytes');
    }
    // The copy starts a buffer of its own, so an env may view it as wider numbers, as it can in process.
    return { bytes: new Uint8Array(entry.bytes), step, params: parseParams(entry.params) ?? {} };
  });
  const excess = excessOf(snapshots, maxBytes);
  if (excess) throw new ProtocolError(excess);
  return Array.from({ length: count }, (_, episode) => {
    const source = sources.readUInt32LE(4 * episode);
    if (source >= snapshots.length) throw new ProtocolError(`each source must be below ${snapshots.length}`);
    return { snapshot: snapshots[source], seed: seeds.readUInt32LE(4 * episode) };
  });
}
