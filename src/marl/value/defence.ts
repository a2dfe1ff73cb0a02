import type { Random } from '../../random.js';
import type { AgentNetwork } from '../networks/agent-network.js';
import type { Batch } from '../data/batch.js';
import type { Metrics, Penalty } from '../learning/learner.js';
import type { Arrays, Stateful } from '../core/state-dict.js';
import type { Team } from '../core/team.js';
import type { Bootstrap, TeamValueOptions } from './team-value.js';

/** The ways in which a value learner can be hardened against attacks on its observations. Each is optional. */
export interface Defence {
  readonly penalty?: Penalty;
  /** Values the next moments of a batch as they would be under attack. */
  bootstrap?(batch: Batch, progress: number, random: Random): Bootstrap;
  /** Changes how experience is collected. */
  behaviourPolicy?(team: Team, progress: number): Team;
  /** The rest are for a defence with networks of its own. */
  readonly state?: Stateful;
  learn?(sample: () => Batch, progress: number): Metrics[];
  moveTarget?(rate: number): void;
  loadWeights?(weights: Arrays<Float32Array>): void;
}

/** `network` is the one that acts. */
export type DefenceFactory = (network: AgentNetwork, options: TeamValueOptions) => Defence;
