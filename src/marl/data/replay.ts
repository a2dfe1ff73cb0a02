import { totalmem } from 'node:os';
import { z } from 'zod';
import type { EnvSpec } from '../../envs/env.js';
import { layoutOf } from '../../envs/spec.js';
import { InputError } from '../../errors.js';
import type { Random } from '../../random.js';
import { wholeEpisode, type Span } from './batch.js';
import { episodeFields, type Episode } from '../core/episode.js';
import type { Arrays, Numbers, StateDict, Stateful } from '../core/state-dict.js';

const count = z.number().int().min(1);

export const replaySchema = z
  .strictObject({
    steps: count.default(200_000).describe('Capacity in steps. The oldest episodes leave first.'),
    warmup: z.number().int().min(0).default(1000).describe('Steps to collect before the first update.'),
    window: count.optional().describe('Sample windows of this many steps. Unset: whole episodes.'),
    burnIn: z.number().int().min(0).default(0).describe('Steps read before a window to warm up the memory.'),
  })
  .refine((replay) => replay.burnIn === 0 || replay.window !== undefined, { error: 'burnIn needs a window' });

export type ReplaySettings = z.output<typeof replaySchema>;

/** Roughly what the objects that hold one episode take. */
const EPISODE_OVERHEAD_BYTES = 1500;

/** About what the longest episode takes in memory. */
export function episodeBytes(spec: EnvSpec): number {
  return episodeFields(layoutOf(spec)).reduce(
    (sum, { width, Type, extra }) => sum + width * Type.BYTES_PER_ELEMENT * (spec.stepLimit + extra),
    EPISODE_OVERHEAD_BYTES,
  );
}

export function memoryBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** Refuses a replay that could not be filled, or could not be resumed, which holds it twice for a moment. */
function checkFits(spec: EnvSpec, steps: number): void {
  const needed = (steps / spec.stepLimit) * episodeBytes(spec);
  const memory = memoryBytes();
  if (needed <= memory / 2) return;
  const gigabytes = (bytes: number): string => `${(bytes / 1e9).toFixed(1)} GB`;
  throw new InputError(
    `A replay of ${steps} steps needs ${gigabytes(needed)}, and may take half of this machine's ${gigabytes(memory)}. ` +
      `Set algorithm.replay.steps to ${Math.floor((steps * memory) / 2 / needed)} or less.`,
  );
}

/** The latest episodes, each at its true length. */
export class Replay implements Stateful {
  private episodes: Episode[] = [];
  /** Per episode, how many steps had been added by its end. */
  private ends: number[] = [];
  private dropped = 0;

  constructor(
    private readonly spec: EnvSpec,
    private readonly settings: ReplaySettings,
  ) {
    checkFits(spec, settings.steps);
  }

  get steps(): number {
    return (this.ends.at(-1) ?? this.dropped) - this.dropped;
  }

  add(episodes: readonly Episode[]): void {
    for (const episode of episodes) {
      this.ends.push(this.dropped + this.steps + episode.length);
      this.episodes.push(episode);
    }
    let leaving = 0;
    while (this.steps > this.settings.steps && leaving < this.episodes.length - 1) {
      this.dropped = this.ends[leaving++];
    }
    this.episodes.splice(0, leaving);
    this.ends.splice(0, leaving);
  }

  /** Uniform with replacement: over episodes, or over the steps at which a window may start. */
  sample(count: number, random: Random): Span[] {
    const spans: Span[] = [];
    while (spans.length < count) spans.push(this.draw(random));
    return spans;
  }

  arrays(): StateDict {
    const { episodes } = this;
    const stateDict: StateDict = {
      lengths: { shape: [episodes.length], data: Int32Array.from(episodes, (episode) => episode.length) },
      terminated: {
        shape: [episodes.length],
        data: Uint8Array.from(episodes, (episode) => Number(episode.terminated)),
      },
    };
    const victims = episodes.flatMap(
      ({ threat }, index) => threat?.victims.flatMap((agent) => [index, agent]) ?? [],
    );
    if (victims.length > 0)
      stateDict.victims = { shape: [victims.length / 2, 2], data: Int32Array.from(victims) };
    if (episodes.length === 0) return stateDict;
    for (const { name, width, extra } of episodeFields(layoutOf(this.spec))) {
      const shape = [this.steps + extra * episodes.length, width];
      stateDict[name] = { shape, data: episodes.map((episode) => episode[name] as Numbers) };
    }
    return stateDict;
  }

  load(arrays: Arrays): void {
    const fields = episodeFields(layoutOf(this.spec));
    const threats = new Map<number, { victims: number[] }>();
    const pairs = arrays.victims?.data ?? []; // [victim, (episode, agent)]
    for (let i = 0; i < pairs.length; i += 2)
      threats.set(pairs[i], { victims: [...(threats.get(pairs[i])?.victims ?? []), pairs[i + 1]] });
    let steps = 0;
    const episodes = Array.from(arrays.lengths.data, (length, index) => {
      const parts = fields.map(({ name, width, extra }) => {
        const first = (steps + extra * index) * width;
        return [name, arrays[name].data.slice(first, first + (length + extra) * width)];
      });
      steps += length;
      return {
        ...Object.fromEntries(parts),
        length,
        terminated: arrays.terminated.data[index] === 1,
        figures: {},
        threat: threats.get(index),
      } as Episode;
    });
    [this.episodes, this.ends, this.dropped] = [[], [], 0];
    this.add(episodes);
  }

  private draw(random: Random): Span {
    const { window, burnIn } = this.settings;
    if (window === undefined) return wholeEpisode(this.episodes[random.integer(this.episodes.length)]);
    const position = this.dropped + random.integer(this.steps);
    const index = this.indexOf(position);
    const episode = this.episodes[index];
    const step = position - (this.ends[index] - episode.length);
    // The window is placed at random around the step. Starting it there would slight an episode's first steps.
    const start = step - random.integer(window);
    return {
      episode,
      first: Math.max(start - burnIn, 0),
      start: Math.max(start, 0),
      end: Math.min(start + window, episode.length),
    };
  }

  /** The episode that holds a step, by bisection. */
  private indexOf(position: number): number {
    let [low, high] = [0, this.ends.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.ends[middle] > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
