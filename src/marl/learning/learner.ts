import type { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import type { Batch } from '../data/batch.js';
import type { AgentNetwork } from '../networks/agent-network.js';
import type { Episode } from '../core/episode.js';
import type { Arrays, Stateful } from '../core/state-dict.js';
import type { Team } from '../core/team.js';

/** How far training has come. */
export interface Clock {
  readonly envSteps: number;
  /** From 0 to 1. */
  readonly progress: number;
}

export type Metrics = Record<string, number>;

/** Searches a batch for harmful observations, and gives the loss on them. Call it inside `tf.tidy`, and evaluate the loss before that scope ends. */
export type Penalty = (batch: Batch, progress: number, random: Random) => (() => tf.Scalar) | undefined;

export interface Learner {
  /** The agents' networks, which are all that a trained team needs. */
  readonly network: AgentNetwork;
  /** Everything that learning depends on, the networks included. */
  readonly state: Required<Stateful>;
  /** The part of `state` that holds the critic or the mixer. */
  readonly valueState: Stateful;
  /** Gradient steps so far. */
  readonly updates: number;
  /** Starts from another team's weights. */
  loadWeights(weights: Arrays<Float32Array>): void;
  /** The team that collects experience. */
  behaviourPolicy(clock: Clock): Team;
  /** Takes a round of the explorer's episodes, and does the updates that are owed. */
  learn(episodes: readonly Episode[], clock: Clock): Promise<Metrics>;
}

/** The mean of each metric over the entries that have it. */
export function meanMetrics(entries: readonly Readonly<Metrics>[]): Metrics {
  const names = new Set(entries.flatMap((entry) => Object.keys(entry)));
  return Object.fromEntries(
    [...names].map((name) => {
      const values = entries.filter((entry) => name in entry).map((entry) => entry[name]);
      return [name, values.reduce((sum, value) => sum + value, 0) / values.length];
    }),
  );
}
