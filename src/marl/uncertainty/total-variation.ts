import { peek } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import { dualNetwork, type DualSetSettings } from './dual.js';
import type { SetFactory, Transitions } from './set.js';

/**
 * A share ρ of the probability may move to any state: W = (1 − ρ)·η − (η − V')₊ + ρ·m, at the best η. That is not
 * clamped, since values may be negative.
 */
export function totalVariation({ radius, dual: settings }: DualSetSettings): SetFactory {
  return (context) => {
    // The minimum is at the 1 − ρ quantile of V'. Squaring this loss would put it at η = 0 and erase the future.
    const loss = (transitions: Transitions): tf.Scalar => {
      const eta = read(transitions);
      const nextValues = tf.tensor2d(transitions.nextValues, eta.shape);
      return tf.mean(tf.sub(tf.relu(tf.sub(eta, nextValues)), tf.mul(eta, 1 - radius)));
    };
    const { read, dual } = dualNetwork(context, settings, context.heads, loss);
    return {
      dual,
      targets(transitions) {
        const eta = peek(read(transitions));
        return transitions.returns(
          (nextValue, entry) =>
            (1 - radius) * eta[entry] - Math.max(eta[entry] - nextValue, 0) + radius * context.floor,
        );
      },
    };
  };
}
