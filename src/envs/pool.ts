import { InputError } from '../errors.js';
import type { EnvSpec, Params } from './env.js';
import { resolveParams, type Layout } from './spec.js';

/** The codes in `Frame.status`. */
export const RUNNING = 0;
export const TERMINATED = 1;
export const TRUNCATED = 2;
/** The episode's server went away. What was played of it is void, and it must be played again. */
export const LOST = 3;

/**
 * The present moment of many episodes, padded to the pool's layout with zeros. An episode that has ended
 * keeps the entries of its last step. A pool overwrites its frame at the next call.
 */
export interface Frame {
  readonly episodes: number;
  /** [episode, agent, feature] */
  readonly observations: Float32Array;
  /** [episode, feature] */
  readonly states: Float32Array;
  /** [episode, agent, action]. Absent unless the layout is masked. */
  readonly masks?: Uint8Array;
  /** [episode] */
  readonly rewards: Float64Array;
  /** [episode] */
  readonly status: Uint8Array;
  /** [episode]. Set when the episode ends. */
  readonly figures: (Readonly<Record<string, number>> | undefined)[];
}

export interface EpisodeStart {
  /** An unsigned 32-bit integer. */
  readonly seed: number;
  /** Parameters left out take their defaults. */
  readonly params?: Params;
}

/** A moment of an episode, from which any pool of the same env can play copies. */
export interface EnvSnapshot {
  readonly bytes: Uint8Array;
  /** The steps played so far, so that the step limit still holds. */
  readonly step: number;
  readonly params: Params;
}

export interface RestoredStart {
  readonly snapshot: EnvSnapshot;
  /** An unsigned 32-bit integer that draws all later noise. */
  readonly seed: number;
}

/** Many episodes stepped together, in this process or behind servers. */
export interface EnvPool {
  readonly spec: EnvSpec;
  /** The most episodes that a remote pool's servers play at once, where that is known. */
  readonly maxEpisodes?: number;
  /** Drops any episodes in play and starts these. */
  reset(starts: readonly EpisodeStart[]): Promise<Frame>;
  /**
   * Steps the episodes that are running, and ignores the entries of the others.
   * `actions` is [episode, agent]. `changes` has, per episode, new values for dynamic parameters.
   */
  step(actions: Int32Array, changes?: readonly (Params | undefined)[]): Promise<Frame>;
  /**
   * Takes snapshots of running episodes, which it leaves undisturbed. An episode whose server was lost gives
   * undefined. This and `restore` are present exactly when the env has snapshots.
   */
  snapshot?(slots: readonly number[]): Promise<(EnvSnapshot | undefined)[]>;
  /**
   * Drops any episodes in play and starts these copies. Their snapshots must all have the same `step`. Starts
   * should share one snapshot object where they can, since each object is checked and sent once.
   */
  restore?(starts: readonly RestoredStart[]): Promise<Frame>;
  close(): Promise<void>;
}

/** The step that all these snapshots were taken at. */
export function commonStep(spec: EnvSpec, starts: readonly RestoredStart[]): number {
  const step = starts.length === 0 ? 0 : starts[0].snapshot.step;
  if (!(Number.isInteger(step) && step >= 0 && step < spec.stepLimit)) {
    throw new InputError(`A snapshot's step cannot be ${step}: it must be from 0 to ${spec.stepLimit - 1}.`);
  }
  if (starts.some(({ snapshot }) => snapshot.step !== step)) {
    throw new InputError('Snapshots that are restored together must all have the same step.');
  }
  return step;
}

/** Every parameter of each copy. A snapshot's are checked once, however many starts share it. */
export function resolveSnapshotParams(spec: EnvSpec, starts: readonly RestoredStart[]): Params[] {
  const checked = new Map<Params, Params>();
  return starts.map(({ snapshot: { params } }) => {
    let resolved = checked.get(params);
    if (resolved === undefined) checked.set(params, (resolved = resolveParams(spec, params)));
    return resolved;
  });
}

export function notRunning(slot: number): InputError {
  return new InputError(`There is no running episode in slot ${slot} to take a snapshot of.`);
}

export function createFrame(layout: Layout, episodes: number): Frame {
  return {
    episodes,
    observations: new Float32Array(episodes * layout.agents * layout.observationSize),
    states: new Float32Array(episodes * layout.stateSize),
    masks: layout.masked ? new Uint8Array(episodes * layout.agents * layout.actionCount) : undefined,
    rewards: new Float64Array(episodes),
    status: new Uint8Array(episodes),
    figures: Array.from({ length: episodes }, () => undefined),
  };
}
