import { z } from 'zod';
import { denseLayer, perceptron } from '../nn/layers.js';
import { monotonicMix } from '../nn/ops/index.js';
import { tf } from '../nn/tf.js';
import type { MixerFactory } from './mixer.js';

export const qmixSchema = z.strictObject({
  width: z.number().int().min(1).max(1024).default(32).describe('Of the mixing layer.'),
  hypernetwork: z.number().int().min(1).max(4096).default(64).describe('Hidden width of the hypernetworks.'),
  gain: z
    .number()
    .positive()
    .max(100)
    .optional()
    .describe(
      "The hypernetworks start with orthogonal weights of this scale. Unset: PyTorch's uniform ones.",
    ),
});

/** QMIX: Q_tot = |W2|·elu(|W1|·q + b1) + b2, with weights made from the state. It never falls when a Q_i rises. */
export function qmix({ width, hypernetwork, gain }: z.output<typeof qmixSchema>): MixerFactory {
  const gains = gain === undefined ? undefined : { hidden: gain, output: gain };
  return ({ parameters, random, agents, stateSize }) => {
    const fromState = (
      name: string,
      hidden: number,
      outputs: number,
    ): ((state: tf.Tensor2D) => tf.Tensor2D) =>
      perceptron(parameters, name, {
        sizes: [stateSize, hidden, outputs],
        activation: 'relu',
        gains,
        random,
      });
    const w1 = fromState('w1', hypernetwork, agents * width);
    const b1 = denseLayer(parameters, 'b1', { inputs: stateSize, outputs: width, gain, random });
    const w2 = fromState('w2', hypernetwork, width);
    const b2 = fromState('b2', width, 1);
    return {
      value: ({ utilities, state }) =>
        tf.add(monotonicMix(utilities, w1(state), b1(state), w2(state)), b2(state)),
    };
  };
}
