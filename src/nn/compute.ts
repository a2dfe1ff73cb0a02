import { tf } from './tf.js';

/** The values of a computation, whose tensors are all freed. Returning an array from `tidy` would walk its entries. */
export function compute(computation: () => tf.Tensor): Float32Array {
  const result = tf.tidy(computation);
  const values = result.dataSync() as Float32Array;
  result.dispose();
  return values;
}
