import { activeNative } from '../native/native-backend.js';
import { peek } from '../tensors.js';
import { tf } from '../tf.js';

const ADAM_MEAN_DECAY = 0.9;
const ADAM_SQUARE_DECAY = 0.999;
const RMSPROP_DECAY = 0.99;

interface StepSettings {
  readonly learningRate: number;
  readonly epsilon: number;
  /** Multiplies the gradient first, which is how it is clipped. */
  readonly gradientScale: number;
}

interface AdamState {
  readonly mean: tf.Variable;
  readonly square: tf.Variable;
  /** Counting this one. */
  readonly steps: number;
}

// The native backend changes a variable's memory in place, and the others assign it a new tensor.

/** Sets a variable to a copy of `values`. */
export function overwrite(variable: tf.Variable, values: Float32Array): void {
  const native = activeNative();
  if (native) native.floats(variable).set(values);
  else tf.tidy(() => variable.assign(tf.tensor(values.slice(), variable.shape)));
}

/** Moves a variable the fraction `rate` of the way to `target`. */
export function blend(variable: tf.Variable, target: tf.Tensor, rate: number): void {
  const native = activeNative();
  if (native) native.addon.blend(rate, native.floats(target), native.floats(variable));
  else tf.tidy(() => variable.assign(tf.add(tf.mul(variable, 1 - rate), tf.mul(target, rate))));
}

/** The Euclidean norm of all the tensors' values together. */
export function globalNorm(tensors: readonly tf.Tensor[]): number {
  const native = activeNative();
  if (native)
    return Math.sqrt(tensors.reduce((sum, each) => sum + native.addon.sumOfSquares(native.floats(each)), 0));
  if (tensors.length === 0) return 0;
  return tf.tidy(() => Math.sqrt(peek(tf.addN(tensors.map((tensor) => tf.sum(tf.square(tensor)))))[0]));
}

/** Steps along the gradient, or its running mean if there is one, over the root of its running mean square. */
function descend(
  variable: tf.Variable,
  gradient: tf.Tensor,
  { mean, square, squareDecay }: { mean?: tf.Variable; square: tf.Variable; squareDecay: number },
  { learningRate, epsilon, gradientScale }: StepSettings,
): void {
  const [meanRate, squareRate] = [1 - ADAM_MEAN_DECAY, 1 - squareDecay];
  const native = activeNative();
  if (native) {
    const settings = [gradientScale, meanRate, squareRate, learningRate, epsilon] as const;
    const arrays = [peek(gradient), peek(variable), peek(square), mean && peek(mean)] as const;
    return native.addon.descend(variable.size, ...settings, ...arrays);
  }
  tf.tidy(() => {
    const clipped = tf.mul(gradient, gradientScale);
    blend(square, tf.square(clipped), squareRate);
    if (mean) blend(mean, clipped, meanRate);
    const direction = tf.div(mean ?? clipped, tf.add(tf.sqrt(square), epsilon));
    variable.assign(tf.sub(variable, tf.mul(learningRate, direction)));
  });
}

export function rmspropStep(
  variable: tf.Variable,
  gradient: tf.Tensor,
  square: tf.Variable,
  settings: StepSettings,
): void {
  descend(variable, gradient, { square, squareDecay: RMSPROP_DECAY }, settings);
}

export function adamStep(
  variable: tf.Variable,
  gradient: tf.Tensor,
  { mean, square, steps }: AdamState,
  { learningRate, epsilon, gradientScale }: StepSettings,
): void {
  // Both corrections for starting from zero are moved out of the arrays and into two scalars.
  const rootCorrection = Math.sqrt(1 - ADAM_SQUARE_DECAY ** steps);
  const corrected = {
    learningRate: (learningRate * rootCorrection) / (1 - ADAM_MEAN_DECAY ** steps),
    epsilon: epsilon * rootCorrection,
    gradientScale,
  };
  descend(variable, gradient, { mean, square, squareDecay: ADAM_SQUARE_DECAY }, corrected);
}
