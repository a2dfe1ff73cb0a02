import { filledTensor, peek } from '../../nn/tensors.js';
import { tf } from '../../nn/tf.js';
import type { SetFactory } from './set.js';

/**
 * Q learns the α-expectile of y, with α = (1 − ρ)/2: a squared error counts 2α times where y was better than Q, and
 * 2(1 − α) times where it was worse. That is the worst case if no q/p may exceed (1 − α)/α times another.
 */
export function expectile({ radius }: { readonly radius: number }): SetFactory {
  const [better, worse] = [Math.sqrt(1 - radius), Math.sqrt(1 + radius)];
  return () => ({
    targets: ({ returns }) => returns(),
    weigh: (errors) =>
      tf.mul(
        errors,
        filledTensor(errors.shape, (weights) =>
          peek(errors).forEach((error, i) => (weights[i] = error < 0 ? better : worse)),
        ),
      ),
  });
}
