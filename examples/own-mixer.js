// A mixer of your own: the sum of the utilities, plus a value of the state.
//   npx phalanx train examples/own-env.yaml --set algorithm.mixer=examples/own-mixer.js
import { perceptron, tf } from 'phalanx-marl/mixer';

/**
 * @param {import('phalanx-marl/mixer').MixerContext} context
 * @returns {import('phalanx-marl/mixer').Mixer}
 */
export default function createMixer({ parameters, random, stateSize }) {
  const stateValue = perceptron(parameters, 'state', {
    sizes: [stateSize, 32, 1],
    activation: 'relu',
    random,
  });
  return { value: ({ utilities, state }) => tf.add(tf.sum(utilities, 1, true), stateValue(state)) };
}
