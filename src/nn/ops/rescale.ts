import { runFused } from '../native/fused.js';
import { activeNative, type NativeBackend } from '../native/native-backend.js';
import { tf } from '../tf.js';
import { checkShape } from './shapes.js';

/** One entry for each column. */
export interface Scaling {
  readonly offsets: Float32Array;
  readonly scales: Float32Array;
  /** 1 for a column that goes through asinh, and otherwise 0. */
  readonly squashed: Float32Array;
}

function plainRescale(x: tf.Tensor2D, { offsets, scales, squashed }: Scaling): tf.Tensor2D {
  const z = tf.mul<tf.Tensor2D>(tf.sub(x, offsets), scales);
  return tf.where(tf.notEqual(squashed, 0), tf.asinh(z), z);
}

function nativeRescale(
  native: NativeBackend,
  x: tf.Tensor2D,
  { offsets, scales, squashed }: Scaling,
): tf.Tensor2D {
  const [rows, width] = x.shape;
  return runFused(native, {
    inputs: [x],
    shape: x.shape,
    forward: ([values], y) => native.addon.rescale(rows, width, values, offsets, scales, squashed, y),
    backward: ({ inputs: [values], dy, gradients: [dx] }) =>
      native.addon.rescaleGradient(rows, width, values, offsets, scales, squashed, dy, dx),
  });
}

/** z = (x − offset) · scale for each column of x [row, column], then asinh(z) in the squashed ones. */
export function rescale(x: tf.Tensor2D, scaling: Scaling): tf.Tensor2D {
  const { offsets, scales, squashed } = scaling;
  const [rows] = x.shape;
  for (const { length } of [offsets, scales, squashed])
    checkShape('The input of rescale', x.shape, [rows, length]);
  const native = activeNative();
  return native ? nativeRescale(native, x, scaling) : tf.tidy(() => plainRescale(x, scaling));
}
