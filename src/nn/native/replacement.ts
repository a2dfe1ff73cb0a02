import type { tf } from '../tf.js';
import type { NativeBackend } from './native-backend.js';

/** A faster form of a stock kernel. It returns undefined for a case that it leaves to the stock one. */
export type Replacement<Inputs = never, Attributes = never> = (
  native: NativeBackend,
  inputs: Inputs,
  attributes: Attributes,
) => tf.TensorInfo | tf.TensorInfo[] | undefined;

/** By the name of the TensorFlow.js kernel. */
export type Replacements = Record<string, Replacement>;

export type Inputs<Name extends string> = Record<Name, tf.TensorInfo>;

/** The number of elements that the axes from `start` up to `end` hold. */
export function sizeOf(shape: readonly number[], start = 0, end: number = shape.length): number {
  let size = 1;
  for (let axis = start; axis < end; axis++) size *= shape[axis];
  return size;
}
