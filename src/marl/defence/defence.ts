import type { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import type { AgentNetwork } from '../agent-network.js';
import type { Batch } from '../batch.js';
import type { Metrics } from '../learner.js';
import type { Arrays, Stateful } from '../snapshot.js';
import type { Team } from '../team.js';
import type { Bootstrap, TeamValueOptions } from '../value/team-value.js';

/** Searches a batch for harmful observations, and gives the loss on them. Call it in a tidy that outlives that. */
export type Penalty = (batch: Batch, progress: number, random: Random) => (() => tf.Scalar) | undefined;

/** The ways in which a value learner can be hardened against attacks on its observations. Each is optional. */
export interface Defence {
  readonly penalty?: Penalty;
  /** Values the next moments of a batch as they would be under attack. */
  bootstrap?(batch: Batch, progress: number, random: Random): Bootstrap;
  /** Changes how experience is collected. */
  explorer?(team: Team, progress: number): Team;
  /** The rest are for a defence with networks of its own. */
  readonly state?: Stateful;
  learn?(sample: () => Batch, progress: number): Metrics[];
  moveTarget?(rate: number): void;
  adopt?(weights: Arrays<Float32Array>): void;
}

/** `network` is the one that acts. */
export type DefenceFactory = (network: AgentNetwork, options: TeamValueOptions) => Defence;
