import { runFused } from '../native/fused.js';
import { activeNative, type NativeBackend } from '../native/native-backend.js';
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

function nativeMonotonicMix(
  native: NativeBackend,
  tensors: tf.Tensor2D[],
  sizes: [rows: number, agents: number, units: number],
): tf.Tensor2D {
  return runFused(native, {
    inputs: tensors,
    shape: [sizes[0], 1],
    forward: (inputs, y) => native.addon.mix(...sizes, ...inputs, y),
    backward: ({ inputs, dy, gradients }) => native.addon.mixGradient(...sizes, ...inputs, dy, ...gradients),
  });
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
  const native = activeNative();
  return native
    ? nativeMonotonicMix(native, [utilities, w1, b1, w2], [rows, agents, units])
    : tf.tidy(() => plainMonotonicMix(utilities, w1, b1, w2));
}
