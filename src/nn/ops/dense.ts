import { ACTIVATIONS } from '../native/addon.js';
import { runFused } from '../native/fused.js';
import { activeNative, type NativeBackend } from '../native/native-backend.js';
import { tf } from '../tf.js';
import { checkShape } from './shapes.js';

export type Activation = 'linear' | 'relu' | 'tanh';

export interface Affine {
  /** [group, input, output] */
  readonly weights: tf.Tensor3D;
  /** [group, output] */
  readonly bias: tf.Tensor2D;
}

export function plainAffine(x: tf.Tensor2D, { weights, bias }: Affine): tf.Tensor2D {
  const [groups, inputs, outputs] = weights.shape;
  const [rows] = x.shape;
  const grouped = tf.transpose(tf.reshape(x, [rows / groups, groups, inputs]), [1, 0, 2]); // [group, row, input]
  const products = tf.transpose(tf.matMul(grouped, weights), [1, 0, 2]); // [row, group, output]
  return tf.reshape(tf.add(products, bias), [rows, outputs]);
}

function plainDense(x: tf.Tensor2D, affine: Affine, activation: Activation): tf.Tensor2D {
  const sums = plainAffine(x, affine);
  return activation === 'linear' ? sums : tf[activation](sums);
}

function nativeDense(
  native: NativeBackend,
  x: tf.Tensor2D,
  { weights, bias }: Affine,
  activation: Activation,
): tf.Tensor2D {
  const [groups, inputs, outputs] = weights.shape;
  const [rows] = x.shape;
  const sizes = [ACTIVATIONS.indexOf(activation), groups, rows, inputs, outputs] as const;
  return runFused(native, {
    inputs: [x, weights, bias],
    isLayer: true,
    shape: [rows, outputs],
    forward: (arrays, y) => native.addon.dense(...sizes, ...arrays, y),
    backward: (pass) =>
      native.addon.denseGradient(...sizes, ...pass.inputs, pass.y, pass.dy, ...pass.gradients),
  });
}

/** activation(x · weights + bias), where row r uses group r % groups. */
export function dense(x: tf.Tensor2D, affine: Affine, activation: Activation): tf.Tensor2D {
  const [groups, inputs] = affine.weights.shape;
  const [rows] = x.shape;
  checkShape("A dense layer's input", x.shape, [rows, inputs]);
  if (rows % groups !== 0) throw new RangeError(`${rows} rows do not divide into ${groups} groups.`);
  const native = activeNative();
  return native
    ? nativeDense(native, x, affine, activation)
    : tf.tidy(() => plainDense(x, affine, activation));
}
