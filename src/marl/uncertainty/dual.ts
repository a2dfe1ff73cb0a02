import { z } from 'zod';
import { oneHot } from '../../mixers/mixer.js';
import { denseLayer, perceptron } from '../../nn/layers.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { Parameters } from '../../nn/parameters.js';
import { tf } from '../../nn/tf.js';
import { learningRateAt, optimiserSchema } from '../learning/optimisation.js';
import { joinState } from '../core/state-dict.js';
import { widthSchema } from '../networks/team-settings.js';
import type { Dual, SetContext, Transitions } from './set.js';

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

export interface DualSetSettings {
  /** ρ */
  readonly radius: number;
  readonly dual: z.output<typeof dualSchema>;
}

/** A network of the state and the joint action, which minimises `loss`. `read` gives [transition, output]. */
export function dualNetwork(
  { random, agents, stateSize, choiceCount }: SetContext,
  settings: DualSetSettings['dual'],
  outputs: number,
  loss: (transitions: Transitions) => tf.Scalar,
): { read(transitions: Transitions): tf.Tensor2D; dual: Dual } {
  const { width, updates } = settings;
  const parameters = new Parameters();
  const embedding = { outputs: width, activation: 'relu', random } as const;
  const embedState = denseLayer(parameters, 'state', { ...embedding, inputs: stateSize });
  const embedAction = denseLayer(parameters, 'action', { ...embedding, inputs: agents * choiceCount });
  const join = perceptron(parameters, 'join', {
    sizes: [2 * width, width, outputs],
    activation: 'relu',
    random,
  });
  const optimiser = createOptimiser([parameters], settings.optimiser);
  return {
    read({ state, choices }) {
      const jointAction = tf.reshape<tf.Rank.R2>(oneHot(choices, choiceCount), [-1, agents * choiceCount]);
      return join(tf.concat([embedState(state), embedAction(jointAction)], 1));
    },
    dual: {
      updates,
      state: joinState({ network: parameters, optimiser }),
      fit: (transitions, progress) =>
        optimiser.minimise('dual loss', learningRateAt(settings.optimiser, progress), () => loss(transitions))
          .loss,
    },
  };
}
