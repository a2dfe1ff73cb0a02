import { filledTensor } from '../nn/tensors.js';
import type { WeightStore } from '../nn/parameters.js';
import type { tf } from '../nn/tf.js';
import type { Random } from '../random.js';

/** One joint action at each of a batch of moments. */
export interface MixerInput {
  /** [moment, agent]: each agent's Q_i for its part of the joint action. */
  readonly utilities: tf.Tensor2D;
  /** [moment, feature] */
  readonly state: tf.Tensor2D;
  /** [moment, agent] */
  readonly choices: Int32Array;
  /** [moment × agent, feature]: what each agent's network made of its history. */
  features(): tf.Tensor2D;
}

/** Joins the agents' utilities into the team's value. */
export interface Mixer {
  /** How many values it gives for each moment. 1 by default. */
  readonly heads?: number;
  /** Q_tot, [moment, head]. */
  value(input: MixerInput): tf.Tensor2D;
  /** For a mixer whose form does not make the greedy actions the best joint action: a loss that does. `lossOf` is the learner's mean loss of an error. */
  constraintLoss?(
    taken: MixerInput,
    takenValue: tf.Tensor2D,
    greedy: MixerInput,
    lossOf: (error: tf.Tensor) => tf.Scalar,
  ): tf.Scalar;
}

export interface MixerContext {
  /** Where the mixer keeps its weights. */
  readonly parameters: WeightStore;
  readonly random: Random;
  readonly agents: number;
  readonly stateSize: number;
  readonly featureSize: number;
  readonly choiceCount: number;
}

/** Called twice, for the mixer and for its target copy. */
export type MixerFactory = (context: MixerContext) => Mixer;

/** [entry, choice] */
export function oneHot(choices: Int32Array, choiceCount: number): tf.Tensor2D {
  return filledTensor([choices.length, choiceCount], (rows) => {
    for (let i = 0; i < choices.length; i++) rows[i * choiceCount + choices[i]] = 1;
  });
}
