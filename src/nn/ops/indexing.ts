import { runFused } from '../native/fused.js';
import { activeNative, type NativeBackend } from '../native/native-backend.js';
import { tf } from '../tf.js';
import { checkIndices, checkShape } from './shapes.js';

function plainPick(x: tf.Tensor2D, columns: Int32Array): tf.Tensor1D {
  const chosen = tf.equal(tf.tensor2d(columns, [columns.length, 1]), tf.range(0, x.shape[1], 1, 'int32'));
  return tf.sum(tf.where(chosen, x, tf.zerosLike(x)), 1);
}

function nativePick(native: NativeBackend, x: tf.Tensor2D, columns: Int32Array): tf.Tensor1D {
  const [rows, width] = x.shape;
  return runFused(native, {
    inputs: [x],
    shape: [rows],
    forward([values], y) {
      for (let row = 0; row < rows; row++) y[row] = values[row * width + columns[row]];
    },
    backward({ dy, gradients: [dx] }) {
      dx.fill(0);
      for (let row = 0; row < rows; row++) dx[row * width + columns[row]] = dy[row];
    },
  });
}

/** From x [row, column], the entry of each row that `columns` names: [row]. */
export function pick(x: tf.Tensor2D, columns: Int32Array): tf.Tensor1D {
  const [, width] = x.shape;
  checkShape('The input of pick', x.shape, [columns.length, width]);
  checkIndices('The columns to pick', columns, width);
  const native = activeNative();
  return native ? nativePick(native, x, columns) : tf.tidy(() => plainPick(x, columns));
}

/** The stock gradient of `gather` passes over all of dy once for each row of x, so this one has its own. */
function plainTakeRows(x: tf.Tensor2D, rows: Int32Array): tf.Tensor2D {
  const { shape } = x;
  return tf.customGrad((source) => ({
    value: tf.gather(source as tf.Tensor2D, tf.tensor1d(rows)),
    gradFunc: (dy) => tf.scatterND(tf.tensor2d(rows, [rows.length, 1]), dy, shape),
  }))(x) as tf.Tensor2D;
}

function nativeTakeRows(native: NativeBackend, x: tf.Tensor2D, rows: Int32Array): tf.Tensor2D {
  const [count, width] = x.shape;
  return runFused(native, {
    inputs: [x],
    shape: [rows.length, width],
    forward: ([values], y) => native.addon.takeRows(count, width, rows, values, y),
    backward: ({ dy, gradients: [dx] }) => native.addon.addToRows(count, width, rows, dy, dx.fill(0)),
  });
}

/** The rows of x that `rows` names, in that order. A row taken twice gets both gradients. */
export function takeRows(x: tf.Tensor2D, rows: Int32Array): tf.Tensor2D {
  const [count, width] = x.shape;
  checkShape('The input of takeRows', x.shape, [count, width]);
  checkIndices('The rows to take', rows, count);
  const native = activeNative();
  return native ? nativeTakeRows(native, x, rows) : tf.tidy(() => plainTakeRows(x, rows));
}
