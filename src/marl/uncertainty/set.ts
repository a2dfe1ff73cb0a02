import type { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import type { Stateful } from '../snapshot.js';

/** The states and joint actions from which a batch of transitions starts. */
export interface Origins {
  /** [transition, feature] */
  readonly state: tf.Tensor2D;
  /** [transition, agent] */
  readonly choices: Int32Array;
}

/** A network that a set must train in order to find the worst case from single samples. */
export interface Dual {
  /** Its updates for each update of the team's value. Each has a batch of its own. */
  readonly updates: number;
  readonly state: Stateful;
  /** One update towards the next values V', [transition, head]. Gives the loss. */
  fit(origins: Origins, nextValues: Float32Array, progress: number): number;
}

/** The models that an adversary may put in place of the simulator, as they show in the TD target. */
export interface UncertaintySet {
  /**
   * Gives W, for the target y = r + γ·W(V'). Its mean over next states is the least expected V' in the set.
   * `entry` indexes [transition, head].
   */
  worstCase(origins: Origins): (nextValue: number, entry: number) => number;
  readonly dual?: Dual;
}

export interface SetContext {
  readonly random: Random;
  readonly agents: number;
  readonly stateSize: number;
  readonly choiceCount: number;
  /** How many values the mixer gives for each moment. */
  readonly heads: number;
  /** m: the value of the worst state, in the learner's scaled units. */
  readonly floor: number;
}

export type SetFactory = (context: SetContext) => UncertaintySet;

/** The simulator is taken as it is: W = V'. */
export function noUncertainty(): SetFactory {
  return () => ({ worstCase: () => (nextValue) => nextValue });
}
