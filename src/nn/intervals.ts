/** Interval bound propagation: from bounds on a layer's inputs to bounds on its outputs. */
import { dense, type Activation, type Affine } from './ops/dense.js';
import { CELLS, type RecurrentWeights } from './ops/recurrent.js';
import { tf } from './tf.js';

/** Both are [row, column]. */
export interface Interval {
  readonly low: tf.Tensor2D;
  readonly high: tf.Tensor2D;
}

/** Through a function that never falls. */
export function rising({ low, high }: Interval, f: (x: tf.Tensor2D) => tf.Tensor2D): Interval {
  return { low: f(low), high: f(high) };
}

/** The smallest interval that holds all the values. */
export function spanning(values: readonly tf.Tensor2D[]): Interval {
  return { low: values.reduce((a, b) => tf.minimum(a, b)), high: values.reduce((a, b) => tf.maximum(a, b)) };
}

const exactly = (value: tf.Tensor2D): Interval => ({ low: value, high: value });
const sum = (a: Interval, b: Interval): Interval => ({
  low: tf.add(a.low, b.low),
  high: tf.add(a.high, b.high),
});
const corners = (a: Interval, b: Interval, f: (x: tf.Tensor2D, y: tf.Tensor2D) => tf.Tensor2D): Interval =>
  spanning([a.low, a.high].flatMap((x) => [b.low, b.high].map((y) => f(x, y))));
const product = (a: Interval, b: Interval): Interval => corners(a, b, tf.mul);

export function boundDense({ low, high }: Interval, affine: Affine, activation: Activation): Interval {
  const centre = dense(tf.mul(tf.add(low, high), 0.5), affine, 'linear');
  const magnitudes = { weights: tf.abs(affine.weights), bias: tf.zerosLike(affine.bias) };
  const radius = dense(tf.mul(tf.sub(high, low), 0.5), magnitudes, 'linear');
  const sums: Interval = { low: tf.sub(centre, radius), high: tf.add(centre, radius) };
  return activation === 'linear' ? sums : rising(sums, (x) => tf[activation](x));
}

/** The output of one step of a GRU or an LSTM, from a known state. Unset is zeros. */
export function boundRecurrent(
  x: Interval,
  { cell, input, hidden }: RecurrentWeights,
  state?: Float32Array,
): Interval {
  const { gates, stateParts } = CELLS[cell];
  const shape: [number, number] = [x.low.shape[0], stateParts * hidden.weights.shape[1]];
  const [previous, previousCell] = tf.split<tf.Tensor2D>(
    state ? tf.tensor2d(state, shape) : tf.zeros(shape),
    stateParts,
    1,
  );
  const projected = boundDense(x, input, 'linear');
  const [lows, highs] = [projected.low, projected.high].map((end) => tf.split<tf.Tensor2D>(end, gates, 1));
  const fromInput = lows.map((low, gate) => ({ low, high: highs[gate] }));
  const fromHidden = tf.split<tf.Tensor2D>(dense(previous, hidden, 'linear'), gates, 1).map(exactly);
  const gate = (index: number, f: (x: tf.Tensor2D) => tf.Tensor2D): Interval =>
    rising(sum(fromInput[index], fromHidden[index]), f);

  if (cell === 'gru') {
    const candidate = rising(sum(fromInput[2], product(gate(0, tf.sigmoid), fromHidden[2])), tf.tanh);
    // (1 − z)·n + z·h is linear in each of z and n, so its extremes are at their corners.
    return corners(gate(1, tf.sigmoid), candidate, (z, n) => tf.add(n, tf.mul(z, tf.sub(previous, n))));
  }
  const kept = product(gate(1, tf.sigmoid), exactly(previousCell));
  const nextCell = sum(kept, product(gate(0, tf.sigmoid), gate(2, tf.tanh)));
  return product(gate(3, tf.sigmoid), rising(nextCell, tf.tanh));
}
