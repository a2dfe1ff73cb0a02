import { z } from 'zod';
import { oneHot } from '../../mixers/mixer.js';
import { denseLayer, perceptron } from '../../nn/layers.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { Parameters } from '../../nn/parameters.js';
import { peek } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import { learningRateAt, optimiserSchema } from '../optimisation.js';
import { joinState } from '../snapshot.js';
import { widthSchema } from '../team-settings.js';
import type { Origins, SetFactory } from './set.js';

export const dualSchema = z.strictObject({
  width: widthSchema.default(64).describe('Of the dual network.'),
  updates: z.number().int().min(1).max(100).default(1).describe("Its updates for each of the team's."),
  optimiser: optimiserSchema
    .extend({
      learningRate: optimiserSchema.shape.learningRate
        .unwrap()
        .default(1e-3)
        .describe("Keep it above the team's."),
    })
    .prefault({}),
});

export interface TotalVariationSettings {
  /** ρ */
  readonly radius: number;
  readonly dual: z.output<typeof dualSchema>;
}

/** A share ρ of the probability may move to any state: W = (1 − ρ)·η − (η − V')₊ + ρ·m, at the best η. */
export function totalVariation({ radius, dual }: TotalVariationSettings): SetFactory {
  return ({ random, agents, stateSize, choiceCount, heads, floor }) => {
    const parameters = new Parameters();
    const embedding = { outputs: dual.width, activation: 'relu', random } as const;
    const embedState = denseLayer(parameters, 'state', { ...embedding, inputs: stateSize });
    const embedAction = denseLayer(parameters, 'action', { ...embedding, inputs: agents * choiceCount });
    const join = perceptron(parameters, 'join', {
      sizes: [2 * dual.width, dual.width, heads],
      activation: 'relu',
      random,
    });
    const optimiser = createOptimiser([parameters], dual.optimiser);

    /** η, [transition, head]. It is not clamped, since values may be negative. */
    const threshold = ({ state, choices }: Origins): tf.Tensor2D => {
      const jointAction = tf.reshape<tf.Rank.R2>(oneHot(choices, choiceCount), [
        state.shape[0],
        agents * choiceCount,
      ]);
      return join(tf.concat([embedState(state), embedAction(jointAction)], 1));
    };

    return {
      worstCase(origins) {
        const eta = peek(threshold(origins));
        return (nextValue, entry) =>
          (1 - radius) * eta[entry] - Math.max(eta[entry] - nextValue, 0) + radius * floor;
      },
      dual: {
        updates: dual.updates,
        state: joinState({ network: parameters, optimiser }),
        // The minimum is at the 1 − ρ quantile of V'. Squaring this loss would put it at η = 0 and erase the future.
        fit: (origins, nextValues, progress) =>
          optimiser.minimise('dual loss', learningRateAt(dual.optimiser, progress), () => {
            const eta = threshold(origins);
            return tf.mean(
              tf.sub(tf.relu(tf.sub(eta, tf.tensor2d(nextValues, eta.shape))), tf.mul(eta, 1 - radius)),
            );
          }).loss,
      },
    };
  };
}
