import { z } from 'zod';
import { perceptron } from '../nn/layers.js';
import { stopGradient } from '../nn/tensors.js';
import { tf } from '../nn/tf.js';
import { oneHot, type MixerFactory, type MixerInput } from './mixer.js';

export const qtranSchema = z.strictObject({
  width: z.number().int().min(1).max(4096).default(64).describe('Of the joint network and the baseline.'),
  greedyWeight: z.number().min(0).default(0.1).describe('Of the loss at the greedy joint action (L_opt).'),
  takenWeight: z.number().min(0).default(0.1).describe('Of the loss at the joint action taken (L_nopt).'),
  residual: z
    .boolean()
    .default(true)
    .describe('The joint network adds to the sum of the utilities, so that the TD loss reaches them.'),
});

/**
 * QTRAN: an unconstrained joint network Q_jt takes the TD loss. Two more losses make Σ Q_i + V touch it at the
 * greedy joint action and lie above it elsewhere, so that the greedy actions maximise it.
 */
export function qtran(settings: z.output<typeof qtranSchema>): MixerFactory {
  const { width, greedyWeight, takenWeight, residual } = settings;
  return ({ parameters, random, agents, stateSize, featureSize, choiceCount }) => {
    const network = (name: string, sizes: number[]): ((x: tf.Tensor2D) => tf.Tensor2D) =>
      perceptron(parameters, name, { sizes, activation: 'relu', random });
    const encode = network('encoder', [featureSize + choiceCount, width, width]);
    const joint = network('joint', [stateSize + agents * choiceCount + width, width, width, 1]);
    const baseline = network('baseline', [stateSize + featureSize, width, width, 1]);

    /** [moment × agent, n] to [moment, n] */
    const pooled = (perAgent: tf.Tensor2D): tf.Tensor2D =>
      tf.sum(tf.reshape(perAgent, [-1, agents, perAgent.shape[1]]), 1);
    const value = ({ utilities, state, choices, features }: MixerInput): tf.Tensor2D => {
      const actions = oneHot(choices, choiceCount); // [moment × agent, choice]
      // From a sum over agents alone, how their actions interact is learned very slowly.
      const jointAction = tf.reshape<tf.Rank.R2>(actions, [-1, agents * choiceCount]);
      const free = joint(
        tf.concat([state, jointAction, pooled(encode(tf.concat([features(), actions], 1)))], 1),
      );
      return residual ? tf.add(free, tf.sum(utilities, 1, true)) : free;
    };

    return {
      value,
      constraintLoss(taken, takenValue, greedy, lossOf) {
        const stateValue = baseline(tf.concat([taken.state, pooled(taken.features())], 1));
        const gap = ({ utilities }: MixerInput, jointValue: tf.Tensor2D): tf.Tensor =>
          tf.add(tf.sub(tf.sum(utilities, 1, true), stopGradient(jointValue)), stateValue);
        const penalty = (weight: number, error: tf.Tensor): tf.Scalar => tf.mul(lossOf(error), weight);
        return tf.add(
          penalty(greedyWeight, gap(greedy, value(greedy))),
          penalty(takenWeight, tf.relu(tf.neg(gap(taken, takenValue)))),
        );
      },
    };
  };
}
