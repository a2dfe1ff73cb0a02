import { tf } from '../tf.js';
import { checkIndices, checkShape } from './shapes.js';

function plainPick(x: tf.Tensor2D, columns: Int32Array): tf.Tensor1D {
  const chosen = tf.equal(tf.tensor2d(columns, [columns.length, 1]), tf.range(0, x.shape[1], 1, 'int32'));
  return tf.sum(tf.where(chosen, x, tf.zerosLike(x)), 1);
}

/** From x [row, column], the entry of each row that `columns` names: [row]. */
export function pick(x: tf.Tensor2D, columns: Int32Array): tf.Tensor1D {
  const [rows, width] = x.shape;
  checkShape('The input of pick', x.shape, [columns.length, width]);
  checkIndices('The columns to pick', columns, width);
  void rows;
  return tf.tidy(() => plainPick(x, columns));
}

/** The stock gradient of `gather` passes over all of dy once for each row of x, so this one has its own. */
function plainTakeRows(x: tf.Tensor2D, rows: Int32Array): tf.Tensor2D {
  const { shape } = x;
  return tf.customGrad((source) => ({
    value: tf.gather(source as tf.Tensor2D, tf.tensor1d(rows)),
    gradFunc: (dy) => tf.scatterND(tf.tensor2d(rows, [rows.length, 1]), dy, shape),
  }))(x) as tf.Tensor2D;
}

/** The rows of x that `rows` names, in that order. A row taken twice gets both gradients. */
export function takeRows(x: tf.Tensor2D, rows: Int32Array): tf.Tensor2D {
  const [count, width] = x.shape;
  checkShape('The input of takeRows', x.shape, [count, width]);
  checkIndices('The rows to take', rows, count);
  return tf.tidy(() => plainTakeRows(x, rows));
}
