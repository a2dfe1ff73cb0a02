import type { tf } from '../../nn/tf.js';
import type { Random } from '../../random.js';
import type { Stateful } from '../core/state-dict.js';

/** A batch of transitions, as a set needs them. Each array of values is [transition, head]. */
export interface Transitions {
  /** [transition, feature]: where each starts. */
  readonly state: tf.Tensor2D;
  /** [transition, agent] */
  readonly choices: Int32Array;
  /** V' */
  readonly nextValues: Float32Array;
  /** r + γ·W(V'), where W is given the value and its entry. By default W(V') = V'. */
  returns(worstCase?: (nextValue: number, entry: number) => number): Float32Array;
  /** What the target network expected of each, before its outcome was known. */
  expected(): Float32Array;
}

/** A network that a set must train in order to find the worst case from single samples. */
export interface Dual {
  /** Its updates for each update of the team's value. Each has a batch of its own. */
  readonly updates: number;
  readonly state: Stateful;
  /** One update. Gives the loss. */
  fit(transitions: Transitions, progress: number): number;
}

/** The models that an adversary may put in place of the simulator, as they show in the TD loss. */
export interface UncertaintySet {
  /** y. Its mean over outcomes is the least expected return in the set, unless the set weighs errors. */
  targets(transitions: Transitions): Float32Array;
  /** Rescales the errors Q − y before they are squared. */
  weigh?(errors: tf.Tensor2D): tf.Tensor2D;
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

/** The simulator is taken as it is: y = r + γ·V'. */
export function noUncertainty(): SetFactory {
  return () => ({ targets: ({ returns }) => returns() });
}
