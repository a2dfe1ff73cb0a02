import { beforeEach, describe, expect, test } from 'vitest';
import { useBackend } from '../../src/nn/backend.js';
import { denseLayer, type Memory, perceptron, recurrentLayer } from '../../src/nn/layers.js';
import {
  bestColumns,
  maskedLogSoftmax,
  monotonicMix,
  pick,
  rescale,
  takeRows,
} from '../../src/nn/ops/index.js';
import { Parameters } from '../../src/nn/parameters.js';
import { peek, stopGradient } from '../../src/nn/tensors.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { BACKENDS, expectClose, normalTensor } from './oracle.js';

const sigmoid = (x: number): number => 1 / (1 + Math.exp(-x));
const row = (...values: number[]): tf.Tensor2D => tf.tensor2d([values]);

function setValues(parameters: Parameters, ...values: number[][]): void {
  const arrays = parameters.arrays();
  Object.values(arrays).forEach(({ data }, i) => data.set(values[i]));
  parameters.load(arrays);
}

describe.each(BACKENDS)('on %s', (backend) => {
  let parameters: Parameters;
  let random: Random;
  beforeEach(async () => {
    await useBackend(backend);
    parameters = new Parameters();
    random = new Random(2);
  });

  test('rows take turns among the groups', () => {
    const layer = denseLayer(parameters, 'a', {
      inputs: 2,
      outputs: 1,
      groups: 2,
      activation: 'relu',
      random,
    });
    setValues(parameters, [1, 2, 10, -20], [0.5, 100]);
    const x = tf.tensor2d([1, 1, 1, 1, 2, 3, 0, 6], [4, 2]);
    expect([...peek(layer(x))]).toEqual([3.5, 90, 8.5, 0]);
    expect(() => layer(tf.ones([3, 2]))).toThrow('3 rows do not divide into 2 groups');
    expect(() => layer(tf.ones([2, 3]))).toThrow('must have shape [2, 2], not [2, 3]');
    expect(layer(tf.ones([0, 2])).shape).toEqual([0, 1]);
  });

  test('the best column is the first of the greatest legal ones', () => {
    const x = tf.tensor2d([-3, -1, -1, 9, -Infinity, -Infinity, 1, 2, 3], [3, 3]);
    expect([...bestColumns(x)]).toEqual([1, 0, 2]);
    expect([...bestColumns(x, Uint8Array.of(1, 0, 1, 0, 1, 1, 0, 0, 0))]).toEqual([2, 1, 0]);
  });

  test("a perceptron's last layer is linear", () => {
    const network = perceptron(parameters, 'a', { sizes: [1, 2, 1], random });
    setValues(parameters, [1, -1], [0, 0], [-2, -3], [0]);
    expect([...peek(network(tf.tensor2d([[4], [-5]])))]).toEqual([-8, -15]);
  });

  test('a GRU follows the equations, with gates in the order reset, update, candidate', () => {
    const layer = recurrentLayer(parameters, 'a', { cell: 'gru', inputs: 1, size: 1, random });
    setValues(parameters, [0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [-0.7, 0.8, 0.9], [1, -1.1, 1.2]);
    let h = 0;
    const expected = [2, -1].map((x) => {
      const r = sigmoid(0.1 * x + 0.4 - 0.7 * h + 1);
      const z = sigmoid(0.2 * x + 0.5 + 0.8 * h - 1.1);
      const n = Math.tanh(0.3 * x + 0.6 + r * (0.9 * h + 1.2));
      return (h = (1 - z) * n + z * h);
    });
    expectClose(peek(layer(tf.tensor2d([[2], [-1]]), [1, 1])), expected, { tolerance: 1e-6 });
  });

  test('an LSTM follows the equations, with gates in the order input, forget, candidate, output', () => {
    const layer = recurrentLayer(parameters, 'a', { cell: 'lstm', inputs: 1, size: 1, random });
    setValues(
      parameters,
      [0.1, 0.2, 0.3, 0.4],
      [0.5, 0.6, 0.7, 0.8],
      [-0.9, 1, 1.1, -1.2],
      [0.3, -0.2, 0.1, 0],
    );
    let [h, c] = [0, 0];
    const expected = [2, -1].map((x) => {
      const i = sigmoid(0.1 * x + 0.5 - 0.9 * h + 0.3);
      const f = sigmoid(0.2 * x + 0.6 + h - 0.2);
      const g = Math.tanh(0.3 * x + 0.7 + 1.1 * h + 0.1);
      const o = sigmoid(0.4 * x + 0.8 - 1.2 * h);
      c = f * c + i * g;
      return (h = o * Math.tanh(c));
    });
    const memory: Memory = {};
    expectClose(peek(layer(tf.tensor2d([[2], [-1]]), [1, 1], memory)), expected, { tolerance: 1e-6 });
    expectClose(memory.state!, [h, c], { tolerance: 1e-6 });
  });

  test('a recurrent layer refuses steps or memory that do not fit its input', () => {
    const layer = recurrentLayer(parameters, 'a', { cell: 'gru', inputs: 1, size: 2, groups: 2, random });
    expect(() => layer(tf.ones([6, 1]), [2, 4])).toThrow('Step 1 has 4 rows');
    expect(() => layer(tf.ones([6, 1]), [3, 3])).toThrow('Step 0 has 3 rows');
    expect(() => layer(tf.ones([6, 1]), [2, 2])).toThrow('must have shape [4, 1]');
    expect(() => layer(tf.ones([2, 1]), [2], { state: new Float32Array(3) })).toThrow(
      'memory must have shape [4]',
    );
  });

  test('illegal actions have no probability, entropy or gradient, however large their logits', () => {
    const masks = Uint8Array.of(1, 0, 1);
    const logits = row(0, 1e30, Math.log(3));
    const logs = maskedLogSoftmax(logits, masks);
    expectClose(peek(tf.exp(logs)), [0.25, 0, 0.75]);
    expect(Math.abs(peek(tf.mul(tf.exp(logs), logs))[1])).toBe(0);
    const gradient = peek(tf.grad((x) => maskedLogSoftmax(x as tf.Tensor2D, masks))(logits, row(1, 5, 0)));
    expectClose(gradient, [0.75, 0, -0.75]);
    expect(Math.abs(gradient[1])).toBe(0);
  });

  test('the other fused ops match hand calculations', () => {
    const x = tf.tensor2d([1, 2, 3, 4], [2, 2]);
    expect([...peek(pick(x, Int32Array.of(1, 0)))]).toEqual([2, 3]);
    const taken = (source: tf.Tensor): tf.Tensor => takeRows(source as tf.Tensor2D, Int32Array.of(1, 1));
    expect([...peek(taken(x))]).toEqual([3, 4, 3, 4]);
    expect([...peek(tf.grad(taken)(x, x))]).toEqual([0, 0, 4, 6]);
    expect(() => pick(x, Int32Array.of(0, 2))).toThrow('entry 1 is 2');
    expect(() => takeRows(x, Int32Array.of(-1))).toThrow('entry 0 is -1');
    // The units are 1·1 − 2·3 + 4 = −1 and 1·2 − 2·4 + 8 = 2.
    const mixed = monotonicMix(row(1, -2), row(-1, 2, 3, -4), row(4, 8), row(-5, 6));
    expectClose(peek(mixed), [5 * Math.expm1(-1) + 6 * 2]);
    const scaling = {
      offsets: Float32Array.of(1, 1),
      scales: Float32Array.of(2, 3),
      squashed: Float32Array.of(0, 1),
    };
    expectClose(peek(rescale(x, scaling)), [0, Math.asinh(3), 4, Math.asinh(9)]);
  });

  test('stopGradient makes a constant that outlives its source', () => {
    expect([...peek(tf.grad((x) => tf.mul(x, stopGradient(x)))(row(3, 4)))]).toEqual([3, 4]);
    const constant = tf.tidy(() => stopGradient(tf.add(row(3, 4), 1)));
    tf.add(row(0, 0), 0);
    expect([...peek(constant)]).toEqual([4, 5]);
  });

  test('parameters are copied, blended and loaded without sharing memory', () => {
    const other = new Parameters();
    const given = Float32Array.of(8, 16);
    const [own, source] = [parameters.add('w', [2], new Float32Array(2)), other.add('w', [2], given)];
    parameters.blendFrom(other, 0.25);
    const saved = parameters.arrays();
    parameters.copyFrom(other);
    other.load(saved);
    expect([[...peek(own)], [...peek(source)]]).toEqual([
      [8, 16],
      [2, 4],
    ]);
    other.blendFrom(parameters, 0.5);
    expect([[...saved.w.data], [...given]]).toEqual([
      [2, 4],
      [8, 16],
    ]);
  });

  test('loading names the mismatch and changes nothing', () => {
    denseLayer(parameters, 'a', { inputs: 2, outputs: 1, random });
    const saved = parameters.arrays();
    const zeros = { 'a.weights': { shape: [1, 2, 1], data: new Float32Array(2) } };
    const withBias = (shape: number[], length: number): void =>
      parameters.load({ ...zeros, 'a.bias': { shape, data: new Float32Array(length) } });
    expect(() => parameters.load(zeros)).toThrow('"a.bias" is missing');
    expect(() => withBias([1], 1)).toThrow('"a.bias" has shape [1], not [1, 1]');
    expect(() => withBias([1, 1], 2)).toThrow('"a.bias" has 2 values, not 1');
    expect(() => parameters.load({ ...saved, b: saved['a.bias'] })).toThrow('it has no "b"');
    expect(parameters.arrays()).toEqual(saved);
  });

  test('a gradient can be taken of the input alone, or of one weight alone', () => {
    const layer = denseLayer(parameters, 'a', { inputs: 2, outputs: 1, random });
    setValues(parameters, [3, 4], [0]);
    const x = normalTensor(random, [5, 2]);
    expect([...peek(tf.grad((input) => layer(input as tf.Tensor2D))(row(1, 1)))]).toEqual([3, 4]);
    const { grads } = tf.variableGrads(() => tf.sum(layer(x)), [parameters.variables[1]]);
    expect([...peek(Object.values(grads)[0])]).toEqual([5]);
  });
});

describe('initial values', () => {
  test('fill the range of one over the root of the inputs', () => {
    const parameters = new Parameters();
    denseLayer(parameters, 'a', { inputs: 25, outputs: 400, random: new Random(3) });
    for (const { data } of Object.values(parameters.arrays())) {
      expectClose([Math.min(...data), Math.max(...data)], [-0.2, 0.2], { tolerance: 0.005 });
    }
  });

  test.each([
    [3, 7],
    [7, 3],
  ])('are orthogonal with a gain, from %i inputs to %i outputs', (inputs, outputs) => {
    const parameters = new Parameters();
    denseLayer(parameters, 'a', { inputs, outputs, groups: 2, gain: 2, random: new Random(3) });
    const [weights, bias] = parameters.variables;
    const products = tf.matMul(weights, weights, inputs > outputs, inputs < outputs);
    expectClose(peek(products), peek(tf.mul(tf.eye(3, 3, [2]), 4)));
    expect([...peek(bias)]).toEqual(new Array(2 * outputs).fill(0));
  });
});
