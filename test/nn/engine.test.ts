import { beforeAll, expect, test } from 'vitest';
import { useBackend } from '../../src/nn/backend.js';
import { backpropagate } from '../../src/nn/native/backpropagate.js';
import { buildAddon } from '../../src/nn/native/build.js';
import { peek } from '../../src/nn/tensors.js';
import { tf } from '../../src/nn/tf.js';

beforeAll(async () => {
  await buildAddon();
  await useBackend('native');
});

function gradientAt(values: number[], loss: (x: tf.Tensor1D) => tf.Tensor): number[] {
  return tf.tidy(() => {
    const x = tf.tensor1d(values);
    return [...peek(backpropagate(() => loss(x), [x]).grads[0]!)];
  });
}

test('shares add up, an unused output counts as zeros, and a dead end needs no gradient', () => {
  const loss = (x: tf.Tensor1D): tf.Tensor => {
    tf.topk(x);
    return tf.sum(tf.add(tf.mul(x, x), tf.split(x, 2)[0]));
  };
  expect(gradientAt([3, 5], loss)).toEqual([2 * 3 + 2, 2 * 5]);
});

test('a loss that fails leaves no tensor behind, and the next one works', () => {
  const before = tf.memory().numTensors;
  expect(() => gradientAt([3, 5], (x) => tf.reshape(tf.square(x), [3]))).toThrow('Size');
  expect(() => gradientAt([3, 5], (x) => tf.sum(tf.topk(tf.square(x)).values))).toThrow('TopK');
  expect(tf.memory().numTensors).toBe(before);
  expect(gradientAt([3, 5], (x) => tf.sum(tf.square(x)))).toEqual([6, 10]);
});

test('tf.profile still sees the kernels', async () => {
  const { kernelNames } = await tf.profile(() => tf.exp(tf.tensor1d([1])));
  expect(kernelNames).toEqual(['Exp']);
});
