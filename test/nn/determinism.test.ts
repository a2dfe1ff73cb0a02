import { describe, expect, test } from 'vitest';
import { useBackend } from '../../src/nn/backend.js';
import { denseLayer, type Memory, perceptron, recurrentLayer } from '../../src/nn/layers.js';
import { maskedLogSoftmax, rescale } from '../../src/nn/ops/index.js';
import { createOptimiser } from '../../src/nn/optimiser.js';
import { Parameters } from '../../src/nn/parameters.js';
import { peek } from '../../src/nn/tensors.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { INSTRUCTION_SETS, normals, normalTensor, sparseTensor } from './oracle.js';

function expectSameBits(found: Float32Array, expected: Float32Array): void {
  const bytesOf = (array: Float32Array): Buffer =>
    Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  expect(bytesOf(found).equals(bytesOf(expected))).toBe(true);
}

describe.each(INSTRUCTION_SETS)('with %s', (instructionSet) => {
  test('a row gives the same bits in any batch', async () => {
    await useBackend('native', { instructionSet });
    const random = new Random(4);
    const network = perceptron(new Parameters(), 'a', { sizes: [65, 128, 17], activation: 'tanh', random });
    const scaling = {
      offsets: new Float32Array(65),
      scales: normals(random, 65),
      squashed: new Float32Array(65).fill(1),
    };
    const policy = (x: tf.Tensor2D): tf.Tensor2D => maskedLogSoftmax(network(rescale(x, scaling)));
    // Alone, a sparse row takes the path that skips zeros. Among these dense ones it does not.
    const x = tf.concat2d([sparseTensor(random, 3, 65), normalTensor<tf.Tensor2D>(random, [800, 65])], 0);
    const together = peek(policy(x));
    for (const [first, count] of [
      [0, 3],
      [1, 1],
      [5, 17],
      [700, 103],
    ]) {
      expectSameBits(
        peek(policy(tf.slice(x, first, count))),
        together.subarray(first * 17, (first + count) * 17),
      );
    }
  });

  test.each(['gru', 'lstm'] as const)(
    'acting with a %s gives the same bits as training on whole sequences',
    async (cell) => {
      await useBackend('native', { instructionSet });
      const random = new Random(5);
      const [groups, size, steps] = [2, 17, [130, 130, 100, 8]];
      const layer = recurrentLayer(new Parameters(), 'a', { cell, inputs: 3, size, groups, random });
      const x = normalTensor(random, [368, 3]);
      const { value } = tf.valueAndGrad((input) => layer(input as tf.Tensor2D, steps))(x);
      for (const place of [0, 6, 98, 128]) {
        const memory: Memory = {};
        let row = place;
        for (const rows of steps.filter((count) => count > place)) {
          const acted = layer(tf.slice(x, row, groups), [groups], memory);
          expectSameBits(peek(acted), peek(value).subarray(row * size, (row + groups) * size));
          row += rows;
        }
      }
    },
  );

  test.each(['gru', 'lstm'] as const)(
    'training a %s gives the same weights on any number of threads',
    async (cell) => {
      async function train(threads: number): Promise<Float32Array[]> {
        await useBackend('native', { instructionSet, threads });
        const [random, parameters] = [new Random(6), new Parameters()];
        const steps = Array.from({ length: 20 }, (_, step) => 200 - 8 * step);
        const encode = denseLayer(parameters, 'a', { inputs: 33, outputs: 48, activation: 'relu', random });
        const remember = recurrentLayer(parameters, 'b', { cell, inputs: 48, size: 17, groups: 2, random });
        const optimiser = createOptimiser([parameters], { name: 'adam', maxGradientNorm: 1 });
        const x = normalTensor(random, [steps.reduce((a, b) => a + b), 33]);
        for (let i = 0; i < 3; i++)
          optimiser.minimise('loss', 0.01, () => tf.mean(tf.square(remember(encode(x), steps))));
        return Object.values(parameters.arrays()).map(({ data }) => data);
      }
      const alone = await train(1);
      for (const threads of [2, 5])
        (await train(threads)).forEach((data, i) => expectSameBits(data, alone[i]));
    },
  );
});
