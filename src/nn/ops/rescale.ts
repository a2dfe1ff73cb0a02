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

/** z = (x − offset) · scale for each column of x [row, column], then asinh(z) in the squashed ones. */
export function rescale(x: tf.Tensor2D, scaling: Scaling): tf.Tensor2D {
  const { offsets, scales, squashed } = scaling;
  const [rows, width] = x.shape;
  for (const { length } of [offsets, scales, squashed])
    checkShape('The input of rescale', x.shape, [rows, length]);
  void width;
  return tf.tidy(() => plainRescale(x, scaling));
}
