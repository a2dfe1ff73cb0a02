import { backpropagate } from './native/backpropagate.js';
import { activeNative } from './native/native-backend.js';
import { peek } from './tensors.js';
import { tf } from './tf.js';

/** The values of `f` at the tensor that `makeInput` gives, and the gradient of their sum there. No tensor is left. */
export function inputGradient<T extends tf.Tensor>(
  f: (input: T) => tf.Tensor,
  makeInput: () => T,
): { values: Float32Array; gradient: Float32Array } {
  const found = { values: new Float32Array(0), gradient: new Float32Array(0) };
  tf.tidy(() => {
    const input = makeInput();
    const total = (): tf.Scalar => {
      const output = f(input);
      found.values = peek(output).slice();
      return tf.sum(output);
    };
    const { grads } = activeNative() ? backpropagate(total, [input]) : tf.engine().gradients(total, [input]);
    found.gradient = peek(grads[0] as tf.Tensor).slice();
  });
  return found;
}
