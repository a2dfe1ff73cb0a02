import { stopGradient } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';

/** Mean losses of an error e. Both are e² where |e| ≤ 1; beyond that Huber's goes on straight, as 2|e| − 1. */
export const LOSSES = {
  squared: (error: tf.Tensor): tf.Scalar => tf.mean(tf.square(error)),
  huber(error: tf.Tensor): tf.Scalar {
    const clipped = stopGradient(tf.clipByValue(error, -1, 1));
    return tf.mean(tf.mul(clipped, tf.sub(tf.add(error, error), clipped)));
  },
};
