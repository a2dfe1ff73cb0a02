import { tf } from '../../nn/tf.js';
import { divergenceBall } from './divergence.js';
import type { DualSetSettings } from './dual.js';
import type { SetFactory } from './set.js';

/**
 * The Cressie-Read ball of order k, which for k = 2 is Σ(q − p)²/p ≤ 2ρ. With k* = k/(k − 1) and
 * c = (1 + k(k − 1)ρ)^(1/k): g = η − c·λ·(((η − y)₊/λ)^k* / k* + 1/k).
 */
export function cressieRead(settings: DualSetSettings & { readonly order: number }): SetFactory {
  const { radius, order } = settings;
  const conjugate = order / (order - 1);
  const c = (1 + order * (order - 1) * radius) ** (1 / order);
  // A square has a fast kernel, and a general power has none.
  const raised = (x: tf.Tensor): tf.Tensor => (order === 2 ? tf.square(x) : tf.pow(x, conjugate));
  return divergenceBall(settings, (shortfall) =>
    tf.add(tf.mul(raised(tf.relu(shortfall)), c / conjugate), c / order),
  );
}
