import { compute } from '../../nn/compute.js';
import { tf } from '../../nn/tf.js';
import { dualNetwork, type DualSetSettings } from './dual.js';
import { noUncertainty, type SetFactory, type Transitions } from './set.js';

/** In the learner's scaled units. It keeps a ratio finite where the outcome is certain, at about ρ times itself a step. */
const MIN_SCALE = 0.01;

/**
 * A ball of some divergence, whose worst case is the maximum, over a level η and a scale s > 0, of the mean of
 * g = η − s·cost((η − y)/s). The ball is applied to y = r + γ·V', since the reward too may depend on the outcome.
 */
export function divergenceBall(
  { radius, dual: settings }: DualSetSettings,
  cost: (shortfall: tf.Tensor) => tf.Tensor,
): SetFactory {
  // With no radius the best scale is infinite.
  if (radius === 0) return noUncertainty();
  return (context) => {
    const g = (transitions: Transitions): tf.Tensor => {
      const [offset, rawScale] = tf.split<tf.Tensor2D>(read(transitions), 2, 1); // each [transition, head]
      // Whatever η fails to foresee counts as risk, so it starts from all that the team's value knows.
      const level = tf.add(offset, tf.tensor2d(transitions.expected(), offset.shape));
      const scale = tf.add(tf.softplus(rawScale), MIN_SCALE);
      const shortfall = tf.div(tf.sub(level, tf.tensor2d(transitions.returns(), offset.shape)), scale);
      return tf.sub(level, tf.mul(scale, cost(shortfall)));
    };
    const loss = (transitions: Transitions): tf.Scalar => tf.neg(tf.mean<tf.Scalar>(g(transitions)));
    const { read, dual } = dualNetwork(context, settings, 2 * context.heads, loss);
    return { dual, targets: (transitions) => compute(() => g(transitions)) };
  };
}
