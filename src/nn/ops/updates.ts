import { peek } from '../tensors.js';
import { tf } from '../tf.js';

const ADAM_MEAN_DECAY = 0.9;
const ADAM_SQUARE_DECAY = 0.999;
const RMSPROP_DECAY = 0.99;

export interface StepSettings {
  readonly learningRate: number;
  readonly epsilon: number;
  /** Multiplies the gradient first, which is how it is clipped. */
  readonly gradientScale: number;
}

export interface AdamState {
  readonly mean: tf.Variable;
  readonly square: tf.Variable;
  /** Counting this one. */
  readonly steps: number;
}

/** Sets a variable to a copy of `values`. */
export function overwrite(variable: tf.Variable, values: Float32Array): void {
  tf.tidy(() => variable.assign(tf.tensor(values.slice(), variable.shape)));
}

/** Moves a variable the fraction `rate` of the way to `target`. */
export function blend(variable: tf.Variable, target: tf.Tensor, rate: number): void {
  tf.tidy(() => variable.assign(tf.add(tf.mul(variable, 1 - rate), tf.mul(target, rate))));
}

/** The Euclidean norm of all the tensors' values together. */
export function globalNorm(tensors: readonly tf.Tensor[]): number {
  if (tensors.length === 0) return 0;
  return tf.tidy(() => Math.sqrt(peek(tf.addN(tensors.map((tensor) => tf.sum(tf.square(tensor)))))[0]));
}

function descend(
  variable: tf.Variable,
  direction: tf.Tensor,
  square: tf.Tensor,
  size: number,
  epsilon: number,
): void {
  variable.assign(tf.sub(variable, tf.mul(size, tf.div(direction, tf.add(tf.sqrt(square), epsilon)))));
}

export function rmspropStep(
  variable: tf.Variable,
  gradient: tf.Tensor,
  square: tf.Variable,
  { learningRate, epsilon, gradientScale }: StepSettings,
): void {
  tf.tidy(() => {
    const clipped = tf.mul(gradient, gradientScale);
    blend(square, tf.square(clipped), 1 - RMSPROP_DECAY);
    descend(variable, clipped, square, learningRate, epsilon);
  });
}

export function adamStep(
  variable: tf.Variable,
  gradient: tf.Tensor,
  { mean, square, steps }: AdamState,
  { learningRate, epsilon, gradientScale }: StepSettings,
): void {
  // Both corrections for starting from zero are moved out of the arrays and into two scalars.
  const rootCorrection = Math.sqrt(1 - ADAM_SQUARE_DECAY ** steps);
  const size = (learningRate * rootCorrection) / (1 - ADAM_MEAN_DECAY ** steps);
  tf.tidy(() => {
    const clipped = tf.mul(gradient, gradientScale);
    blend(mean, clipped, 1 - ADAM_MEAN_DECAY);
    blend(square, tf.square(clipped), 1 - ADAM_SQUARE_DECAY);
    descend(variable, mean, square, size, epsilon * rootCorrection);
  });
}
