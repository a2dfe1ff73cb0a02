import { tf } from '../tf.js';
import { checkShape } from './shapes.js';

function plainMonotonicMix(
  utilities: tf.Tensor2D,
  w1: tf.Tensor2D,
  b1: tf.Tensor2D,
  w2: tf.Tensor2D,
): tf.Tensor2D {
  const [rows, agents] = utilities.shape;
  const weights = tf.reshape(tf.abs(w1), [rows, agents, b1.shape[1]]);
  const hidden = tf.elu(tf.add(tf.sum(tf.mul(tf.expandDims(utilities, 2), weights), 1), b1)); // [row, unit]
  return tf.sum(tf.mul(hidden, tf.abs(w2)), 1, true);
}

/**
 * QMIX's mixing network, |w2| · elu(utilities · |w1| + b1), with weights of its own for each row. From utilities
 * [row, agent], w1 [row, agent × unit], b1 and w2 [row, unit] to [row, 1].
 */
export function monotonicMix(
  utilities: tf.Tensor2D,
  w1: tf.Tensor2D,
  b1: tf.Tensor2D,
  w2: tf.Tensor2D,
): tf.Tensor2D {
  const [rows, agents] = utilities.shape;
  const [, units] = b1.shape;
  checkShape("The mixer's first weights", w1.shape, [rows, agents * units]);
  checkShape("The mixer's bias", b1.shape, [rows, units]);
  checkShape("The mixer's second weights", w2.shape, [rows, units]);
  return tf.tidy(() => plainMonotonicMix(utilities, w1, b1, w2));
}
