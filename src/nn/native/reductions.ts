import { tf } from '../tf.js';
import { activeNative } from './native-backend.js';
import { type Inputs, type Replacement, type Replacements, sizeOf } from './replacement.js';

/** What each kernel divides a total of `count` values by. */
const DIVISORS: Record<string, (count: number) => number> = { Sum: () => 1, Mean: (count) => count };

/** Handles any axes that are next to each other. */
function reduction(divisorOf: (count: number) => number): Replacement<Inputs<'x'>, tf.SumAttrs> {
  return (native, { x }, { axis, keepDims }) => {
    const axes = tf.util.parseAxisParam(axis, x.shape);
    const [start, end] = [axes[0], axes[0] + axes.length];
    if (x.dtype !== 'float32' || axes.length === 0 || axes.some((each, i) => each !== start + i))
      return undefined;
    const [outer, summed, inner] = [
      sizeOf(x.shape, 0, start),
      sizeOf(x.shape, start, end),
      sizeOf(x.shape, end),
    ];
    const y = native.pool.take(outer * inner);
    native.addon.sum(outer, summed, inner, divisorOf(summed), native.floats(x), y);
    const kept = keepDims ? axes.map(() => 1) : [];
    return native.adopt(x.shape.toSpliced(start, axes.length, ...kept), y);
  };
}

export const REDUCTIONS: Replacements = { Sum: reduction(DIVISORS.Sum), Mean: reduction(DIVISORS.Mean) };

/**
 * The stock gradients spread dy by multiplying it with a new array of ones, outside the pool. TensorFlow.js has one
 * table of gradients for all backends, so these hand over to the stock ones on any other.
 */
export function registerReductionGradients(): void {
  for (const [kernelName, divisorOf] of Object.entries(DIVISORS)) {
    const stock = tf.getGradient(kernelName);
    tf.registerGradient({
      ...stock,
      gradFunc: (dy, saved, attributes) => {
        const [{ shape, rank }] = saved;
        if (activeNative() === undefined || rank === 0) return stock.gradFunc(dy, saved, attributes);
        const axes = tf.util.parseAxisParam(attributes.axis as number[], shape);
        const repeats = shape.map((length, axis) => (axes.includes(axis) ? length : 1));
        const reduced = shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
        const divisor = divisorOf(sizeOf(repeats));
        const share = (total: tf.Tensor): tf.Tensor => (divisor === 1 ? total : tf.div(total, divisor));
        return { x: () => tf.tile(tf.reshape(share(dy as tf.Tensor), reduced), repeats) };
      },
    });
  }
}
