import { tf } from '../tf.js';
import type { NativeBackend } from './native-backend.js';
import { type Inputs, type Replacement, type Replacements, sizeOf } from './replacement.js';

// Cutting or joining along one axis is copying columns of a matrix whose rows are all the axes before it.

function cut(
  native: NativeBackend,
  x: tf.TensorInfo,
  axis: number,
  start: number,
  length: number,
): tf.TensorInfo {
  const [rows, inner] = [sizeOf(x.shape, 0, axis), sizeOf(x.shape, axis + 1)];
  const count = length * inner;
  const y = native.pool.take(rows * count);
  native.addon.copyColumns(rows, count, x.shape[axis] * inner, start * inner, native.floats(x), count, 0, y);
  return native.adopt(x.shape.with(axis, length), y);
}

/** Copies all of x into y, whose axis has `length` entries, from `start` on. */
function paste(
  native: NativeBackend,
  x: tf.TensorInfo,
  axis: number,
  start: number,
  length: number,
  y: Float32Array,
): void {
  const [rows, inner] = [sizeOf(x.shape, 0, axis), sizeOf(x.shape, axis + 1)];
  const count = x.shape[axis] * inner;
  native.addon.copyColumns(rows, count, count, 0, native.floats(x), length * inner, start * inner, y);
}

/** The one axis that `changes`; the first if none does, and undefined if several do. */
function onlyAxis(x: tf.TensorInfo, changes: (length: number, axis: number) => boolean): number | undefined {
  if (x.dtype !== 'float32' || x.shape.length === 0) return undefined;
  const axis = x.shape.findIndex(changes);
  return axis === x.shape.findLastIndex(changes) ? Math.max(0, axis) : undefined;
}

const slice: Replacement<Inputs<'x'>, tf.SliceAttrs> = (native, { x }, { begin, size }) => {
  const [starts, lengths] = tf.slice_util.parseSliceParams(x, begin, size);
  tf.slice_util.assertParamsValid(x, starts, lengths);
  const axis = onlyAxis(x, (length, each) => lengths[each] !== length);
  return axis === undefined ? undefined : cut(native, x, axis, starts[axis], lengths[axis]);
};

const split: Replacement<Inputs<'x'>, tf.SplitVAttrs> = (native, { x }, attributes) => {
  if (x.dtype !== 'float32') return undefined;
  const [axis] = tf.util.parseAxisParam(attributes.axis, x.shape);
  let end = 0;
  return tf.backend_util.prepareSplitSize(x, attributes.numOrSizeSplits, axis).map((length) => {
    end += length;
    return cut(native, x, axis, end - length, length);
  });
};

const concat: Replacement<tf.TensorInfo[], tf.ConcatAttrs> = (native, parts, attributes) => {
  if (parts.some(({ dtype }) => dtype !== 'float32')) return undefined;
  const shapes = parts.map(({ shape }) => shape);
  const [axis] = tf.util.parseAxisParam(attributes.axis, shapes[0]);
  tf.backend_util.assertParamsConsistent(shapes, axis);
  const shape = tf.backend_util.computeOutShape(shapes, axis);
  const y = native.pool.take(sizeOf(shape));
  let start = 0;
  for (const part of parts) {
    paste(native, part, axis, start, shape[axis], y);
    start += part.shape[axis];
  }
  return native.adopt(shape, y);
};

/** This is the gradient of a slice. */
const pad: Replacement<Inputs<'x'>, tf.PadV2Attrs> = (native, { x }, { paddings, constantValue }) => {
  const axis = onlyAxis(x, (_, each) => paddings[each][0] !== 0 || paddings[each][1] !== 0);
  if (axis === undefined) return undefined;
  const [before, after] = paddings[axis];
  const shape = x.shape.with(axis, before + x.shape[axis] + after);
  const y = native.pool.take(sizeOf(shape)).fill(constantValue);
  paste(native, x, axis, before, shape[axis], y);
  return native.adopt(shape, y);
};

export const SLICING: Replacements = { Slice: slice, SplitV: split, Concat: concat, PadV2: pad };
