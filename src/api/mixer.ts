/** `phalanx-marl/mixer`: write a mixer. */
export type { Mixer, MixerContext, MixerInput } from '../mixers/mixer.js';
export { perceptron } from '../nn/layers.js';
export { tf } from '../nn/tf.js';
