import { describe, test } from 'vitest';
import { type Activation, dense } from '../../src/nn/ops/dense.js';
import {
  bestColumns,
  maskedLogSoftmax,
  monotonicMix,
  pick,
  rescale,
  takeRows,
} from '../../src/nn/ops/index.js';
import { type Cell, CELLS, type Memory, recurrent } from '../../src/nn/ops/recurrent.js';
import { tf } from '../../src/nn/tf.js';
import type { Random } from '../../src/random.js';
import { AWKWARD, expectSameAsStock, normals, normalTensor, sparseTensor, withGradients } from './oracle.js';

const PAIRS = AWKWARD.flatMap((first) => AWKWARD.map((second) => [first, second]));

function affineTensors(random: Random, groups: number, inputs: number, outputs: number): tf.Tensor[] {
  return [
    normalTensor(random, [groups, inputs, outputs], inputs ** -0.5),
    normalTensor(random, [groups, outputs]),
  ];
}

function affine(weights: tf.Tensor, bias: tf.Tensor): { weights: tf.Tensor3D; bias: tf.Tensor2D } {
  return { weights: weights as tf.Tensor3D, bias: bias as tf.Tensor2D };
}

describe('dense', () => {
  function run(
    random: Random,
    x: tf.Tensor2D,
    groups: number,
    outputs: number,
    activation: Activation,
  ): tf.Tensor[] {
    return withGradients(
      random,
      [x, ...affineTensors(random, groups, x.shape[1], outputs)],
      (input, weights, bias) => dense(input as tf.Tensor2D, affine(weights, bias), activation),
    );
  }

  test.each(['linear', 'relu', 'tanh'] as const)('%s on awkward shapes', (activation) =>
    expectSameAsStock((random) =>
      AWKWARD.flatMap((rows) =>
        PAIRS.flatMap(([inputs, outputs]) =>
          run(random, normalTensor(random, [rows, inputs]), 1, outputs, activation),
        ),
      ),
    ),
  );

  test.each([
    { rows: 51, groups: 3, inputs: 17, outputs: 40 },
    { rows: 17, groups: 17, inputs: 3, outputs: 64 },
    { rows: 103, groups: 1, inputs: 9, outputs: 128 },
    { rows: 1601, groups: 1, inputs: 5, outputs: 19 },
    { rows: 1542, groups: 2, inputs: 5, outputs: 3 },
  ])('$rows rows in $groups groups, to $outputs outputs', ({ rows, groups, inputs, outputs }) =>
    expectSameAsStock(
      (random) => run(random, normalTensor(random, [rows, inputs]), groups, outputs, 'tanh'),
      { tolerance: 1e-4 },
    ),
  );

  test.each(AWKWARD)('inputs that are mostly zeros, to %i outputs', (outputs) =>
    expectSameAsStock((random) => run(random, sparseTensor(random, 34, 205), 2, outputs, 'relu')),
  );
});

describe.each(['gru', 'lstm'] as const)('%s', (cell: Cell) => {
  /** Also gives the last state. With `remembers`, the first state is random too. */
  function run(
    random: Random,
    x: tf.Tensor2D,
    steps: number[],
    { groups = 1, size = 5, remembers = false },
  ): tf.Tensor[] {
    const { gates, stateParts } = CELLS[cell];
    const first = remembers ? normals(random, steps[0] * stateParts * size) : undefined;
    const memory: Memory = {};
    const tensors = [
      x,
      ...affineTensors(random, groups, x.shape[1], gates * size),
      ...affineTensors(random, groups, size, gates * size),
    ];
    const results = withGradients(random, tensors, (input, w1, b1, w2, b2) => {
      memory.state = first;
      return recurrent(
        input as tf.Tensor2D,
        { cell, input: affine(w1, b1), hidden: affine(w2, b2) },
        steps,
        memory,
      );
    });
    return [...results, tf.tensor1d(memory.state!)];
  }

  test('awkward shapes', () =>
    expectSameAsStock((random) =>
      PAIRS.flatMap(([inputs, size]) => run(random, normalTensor(random, [7, inputs]), [3, 3, 1], { size })),
    ));

  test.each([
    { steps: [1], groups: 1 },
    { steps: [17, 17, 4, 1, 0], groups: 1 },
    { steps: [65, 64, 49, 48, 47, 20, 3], groups: 1 },
    { steps: [51, 51, 9, 3], groups: 3 },
    { steps: [230, 200, 122, 2], groups: 2 },
    { steps: [801, 3], groups: 1 },
    { steps: new Array<number>(65).fill(3), groups: 1 },
  ])('uneven sequences, from zeros and from memory (case %#)', ({ steps, groups }) =>
    expectSameAsStock(
      (random) => {
        const x = normalTensor(random, [steps.reduce((a, b) => a + b), 3]);
        return [false, true].flatMap((remembers) => run(random, x, steps, { groups, remembers }));
      },
      { tolerance: 1e-4 },
    ),
  );

  test('inputs that are mostly zeros', () =>
    expectSameAsStock((random) =>
      run(random, sparseTensor(random, 110, 70), [60, 48, 2], { groups: 2, size: 32 }),
    ));
});

test('pick', () =>
  expectSameAsStock((random) =>
    PAIRS.flatMap(([rows, width]) => {
      const columns = Int32Array.from({ length: rows }, () => random.integer(width));
      return withGradients(random, [normalTensor(random, [rows, width])], (x) => pick(x, columns));
    }),
  ));

test('takeRows, with repeats and rows left out', () =>
  expectSameAsStock((random) =>
    PAIRS.flatMap(([count, width]) => {
      const rows = Int32Array.from({ length: 17 }, () => random.integer(count));
      return withGradients(random, [normalTensor(random, [count, width])], (x) => takeRows(x, rows));
    }),
  ));

test('maskedLogSoftmax, with masks and without', () =>
  expectSameAsStock((random) =>
    PAIRS.flatMap(([rows, width]) => {
      const masks = Uint8Array.from({ length: rows * width }, () => random.integer(2));
      const logits = normalTensor(random, [rows, width], 5);
      return [masks, undefined].flatMap((given) =>
        withGradients(random, [logits], (x) => maskedLogSoftmax(x, given)),
      );
    }),
  ));

test('bestColumns, with ties, and rows in which nothing is legal', () =>
  expectSameAsStock((random) =>
    PAIRS.flatMap(([rows, width]) => {
      const masks = Uint8Array.from({ length: rows * width }, () => random.integer(2));
      const x = tf.floor(tf.sub<tf.Tensor2D>(normalTensor(random, [rows, width], 2), 3));
      return [masks, undefined].map((given) => tf.tensor1d(bestColumns(x, given)));
    }),
  ));

test('monotonicMix', () =>
  expectSameAsStock((random) =>
    [1, 17].flatMap((rows) =>
      PAIRS.flatMap(([agents, units]) => {
        const inputs = [agents, agents * units, units, units].map((width) =>
          normalTensor(random, [rows, width], 0.7),
        );
        return withGradients(random, inputs, monotonicMix);
      }),
    ),
  ));

test.each([1e-6, 1, 1e6, 1e15])('rescale of values near %d', (scale) =>
  expectSameAsStock(
    (random) =>
      PAIRS.flatMap(([rows, width]) => {
        const squashed = Float32Array.from({ length: width }, (_, column) =>
          column < 20 ? random.integer(2) : 0,
        );
        const scaling = { offsets: normals(random, width, scale), scales: normals(random, width), squashed };
        return withGradients(random, [normalTensor(random, [rows, width], scale)], (x) =>
          rescale(x, scaling),
        );
      }),
    { tolerance: 1e-6, floor: 1e-30 },
  ),
);
