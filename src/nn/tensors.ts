import { alias } from './native/engine.js';
import { activeNative } from './native/native-backend.js';
import { tf } from './tf.js';

type TensorOf<S extends readonly number[]> = S['length'] extends 1 | 2 | 3
  ? { 1: tf.Tensor1D; 2: tf.Tensor2D; 3: tf.Tensor3D }[S['length']]
  : tf.Tensor;

/** A tensor whose values start as zeros and are set by `fill`, which must not keep the array. */
export function filledTensor<const S extends readonly number[]>(
  shape: S,
  fill: (data: Float32Array) => void,
): TensorOf<S> {
  const lengths = [...shape];
  tf.util.assertNonNegativeIntegerDimensions(lengths);
  const size = tf.util.sizeFromShape(lengths);
  const native = activeNative();
  const data = native ? native.pool.take(size).fill(0) : new Float32Array(size);
  fill(data);
  return (native ? native.adoptAsTensor(lengths, data) : tf.tensor(data, lengths)) as TensorOf<S>;
}

/** A tensor's values, to be read but not changed, and valid until the tensor is disposed. */
export function peek(tensor: tf.Tensor): Float32Array {
  tensor.throwIfDisposed();
  const values = activeNative()?.floats(tensor) ?? tensor.dataSync();
  return values instanceof Float32Array ? values : new Float32Array(values);
}

/** The same values, as a constant: the tape has no path from it back to `tensor`. Memory is shared. */
export function stopGradient<T extends tf.Tensor>(tensor: T): T {
  tensor.throwIfDisposed();
  return alias(tensor);
}
