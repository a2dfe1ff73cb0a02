import { beforeEach, describe, expect, test } from 'vitest';
import { useBackend } from '../../src/nn/backend.js';
import { perceptron, recurrentLayer } from '../../src/nn/layers.js';
import { createOptimiser, DivergenceError } from '../../src/nn/optimiser.js';
import { Parameters } from '../../src/nn/parameters.js';
import { peek } from '../../src/nn/tensors.js';
import { tf } from '../../src/nn/tf.js';
import { AWKWARD, BACKENDS, expectClose, expectSameAsStock, normals, normalTensor } from './oracle.js';

describe.each(BACKENDS)('on %s', (backend) => {
  let parameters: Parameters;
  let a: tf.Variable;
  let b: tf.Variable;
  /** A loss whose gradient is `slope`. */
  const linear = (variable: tf.Variable, slope: number): tf.Scalar => tf.sum(tf.mul(variable, slope));

  beforeEach(async () => {
    await useBackend(backend);
    parameters = new Parameters();
    [a, b] = ['a', 'b'].map((name) => parameters.add(name, [1], Float32Array.of(1)));
  });

  test("Adam follows PyTorch's formula", () => {
    const optimiser = createOptimiser([parameters], {
      name: 'adam',
      maxGradientNorm: Infinity,
      epsilon: 0.5,
    });
    expect(optimiser.minimise('loss', 0.1, () => linear(a, 2))).toEqual({ loss: 2, gradientNorm: 2 });
    expectClose(peek(a), [1 - (0.1 * 2) / 2.5], { tolerance: 1e-6 });
    optimiser.minimise('loss', 0.1, () => linear(a, -4));
    const mean = (0.9 * 0.2 - 0.4) / (1 - 0.9 ** 2);
    const square = (0.999 * 0.004 + 0.016) / (1 - 0.999 ** 2);
    expectClose(peek(a), [0.92 - (0.1 * mean) / (Math.sqrt(square) + 0.5)], { tolerance: 1e-6 });
  });

  test("RMSprop follows PyTorch's formula, after clipping by the joint norm", () => {
    const optimiser = createOptimiser([parameters], { name: 'rmsprop', maxGradientNorm: 5 });
    const first = optimiser.minimise('loss', 0.01, () => tf.add(linear(a, 30), linear(b, 40)));
    expect(first.gradientNorm).toBe(50);
    optimiser.minimise('loss', 0.01, () => tf.add(linear(a, 1), linear(b, 1)));
    const after = (clipped: number): number =>
      1 - (0.01 * clipped) / (0.1 * clipped + 1e-5) - 0.01 / (Math.sqrt(0.0099 * clipped ** 2 + 0.01) + 1e-5);
    expectClose([peek(a)[0], peek(b)[0]], [after(3), after(4)], { tolerance: 1e-6 });
  });

  test('a variable that the loss does not reach keeps its value and its step count', () => {
    const optimiser = createOptimiser([parameters], { name: 'adam', maxGradientNorm: 10 });
    optimiser.minimise('loss', 0.1, () => linear(a, 2));
    const [moved] = peek(a);
    optimiser.minimise('loss', 0.1, () => linear(b, 2));
    expect([peek(a)[0], peek(b)[0]]).toEqual([moved, moved]);
    expect(optimiser.minimise('loss', 0.1, () => tf.scalar(3))).toEqual({ loss: 3, gradientNorm: 0 });
  });

  test('a loss or gradient that is not finite is named, and changes nothing', () => {
    const optimiser = createOptimiser([parameters], { name: 'adam', maxGradientNorm: 10 });
    const snapshot = (): unknown[] => [parameters.arrays(), optimiser.arrays(), tf.memory().numTensors];
    const before = snapshot();
    const infiniteSlope = (): tf.Scalar => tf.add(linear(a, 1), tf.sum(tf.sqrt(tf.sub(b, 1))));
    expect(() => optimiser.minimise('critic', 0.1, () => linear(a, NaN))).toThrow('"critic" is NaN');
    expect(() => optimiser.minimise('actor', 0.1, infiniteSlope)).toThrow(
      '"actor" has a gradient of norm Infinity',
    );
    expect(() => optimiser.minimise('actor', 0.1, infiniteSlope)).toThrow(DivergenceError);
    expect(snapshot()).toEqual(before);
  });

  test('a restored optimiser continues exactly', () => {
    const [original, restored] = [0, 1].map(() =>
      createOptimiser([parameters], { name: 'adam', maxGradientNorm: 10 }),
    );
    original.minimise('loss', 0.1, () => linear(a, 2));
    const weights = parameters.arrays();
    restored.load(original.arrays());
    const [expected, found] = [original, restored].map((optimiser) => {
      parameters.load(weights);
      optimiser.minimise('loss', 0.1, () => linear(a, -3));
      return parameters.arrays();
    });
    expect(found).toEqual(expected);
    expect(() => restored.load({})).toThrow('"steps" is missing');
  });

  test('steps are counted past what a float32 holds', () => {
    const optimiser = createOptimiser([parameters], { name: 'adam', maxGradientNorm: 10 });
    optimiser.load({
      ...optimiser.arrays(),
      steps: { shape: [2, 2], data: Float32Array.of(0, 2 ** 24 - 1, 0, 0) },
    });
    for (let i = 0; i < 2; i++) optimiser.minimise('loss', 0.1, () => linear(a, 2));
    expect([...optimiser.arrays().steps.data]).toEqual([1, 1, 0, 0]);
  });
});

test.each(['adam', 'rmsprop'] as const)('%s and soft updates agree with stock on awkward sizes', (name) =>
  expectSameAsStock((random) => {
    const [parameters, target] = [new Parameters(), new Parameters()];
    for (const n of [...AWKWARD, 1100]) {
      for (const model of [parameters, target]) model.add(`${n}`, [n], normals(random, n));
    }
    const optimiser = createOptimiser([parameters], { name, maxGradientNorm: 3 });
    const loss = (): tf.Scalar =>
      tf.addN(parameters.variables.map((variable) => tf.sum<tf.Scalar>(tf.square(variable))));
    const norms = [0, 1, 2].map(() => optimiser.minimise('loss', 0.01, loss).gradientNorm);
    target.blendFrom(parameters, 0.3);
    const results = [...parameters.variables, ...target.variables].map((variable) =>
      tf.tensor(variable.dataSync()),
    );
    for (const owner of [parameters, target, optimiser]) owner.dispose();
    return [tf.tensor(norms), ...results];
  }),
);

test.each(['gru', 'lstm'] as const)('training a network around a %s agrees with stock', (cell) =>
  expectSameAsStock((random) => {
    const parameters = new Parameters();
    const encode = perceptron(parameters, 'encoder', { sizes: [3, 17, 5], groups: 2, random });
    const remember = recurrentLayer(parameters, 'memory', { cell, inputs: 5, size: 3, groups: 2, random });
    const optimiser = createOptimiser([parameters], { name: 'adam', maxGradientNorm: 10, epsilon: 0.01 });
    const [x, wanted] = [normalTensor(random, [12, 3]), normalTensor(random, [12, 3])];
    const loss = (): tf.Scalar => tf.mean(tf.square(tf.sub(remember(encode(x), [6, 4, 2]), wanted)));
    const losses = [0, 1, 2].map(() => optimiser.minimise('loss', 0.05, loss).loss);
    const results = parameters.variables.map((variable) => tf.tensor(variable.dataSync()));
    for (const owner of [parameters, optimiser]) owner.dispose();
    return [tf.tensor(losses), ...results];
  }),
);
