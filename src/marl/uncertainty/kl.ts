import { tf } from '../../nn/tf.js';
import { divergenceBall } from './divergence.js';
import type { DualSetSettings } from './dual.js';
import type { SetFactory } from './set.js';

/** Beyond it exp goes on along its tangent, so no outcome weighs more than e⁵ = 148 times its chance. */
const STRAIGHT_FROM = 5;

/** KL(q‖p) ≤ ρ: g = η + β·(1 − ρ) − β·exp((η − y)/β). */
export function kullbackLeibler(settings: DualSetSettings): SetFactory {
  return divergenceBall(settings, (shortfall) => {
    const beyond = tf.relu(tf.sub(shortfall, STRAIGHT_FROM));
    const ratio = tf.mul(tf.exp(tf.sub(shortfall, beyond)), tf.add(beyond, 1));
    return tf.add(ratio, settings.radius - 1);
  });
}
