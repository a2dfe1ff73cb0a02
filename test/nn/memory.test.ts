import { beforeAll, expect, test } from 'vitest';
import { useBackend } from '../../src/nn/backend.js';
import { BufferPool } from '../../src/nn/native/buffer-pool.js';
import { buildAddon } from '../../src/nn/native/build.js';
import { filledTensor, peek } from '../../src/nn/tensors.js';
import { tf } from '../../src/nn/tf.js';

const counting = (): tf.Tensor2D => filledTensor([2, 3], (data) => data.set([1, 2, 3, 4, 5, 6]));

beforeAll(async () => {
  await buildAddon();
  await useBackend('native');
});

test("a disposed tensor's memory is reused, as zeros, and what was read from it stays", () => {
  const first = counting();
  const [{ buffer }, read] = [peek(first), first.dataSync()];
  first.dispose();
  const second = filledTensor([7], () => undefined);
  expect(peek(second).buffer).toBe(buffer);
  expect([...peek(second)]).toEqual([0, 0, 0, 0, 0, 0, 0]);
  expect([...read]).toEqual([1, 2, 3, 4, 5, 6]);
  expect(() => peek(first)).toThrow('disposed');
});

test.each<[string, (x: tf.Tensor2D) => tf.Tensor, number[]]>([
  ['reshape', (x) => tf.reshape(x, [6]), [1, 2, 3, 4, 5, 6]],
  ['slice', (x) => tf.slice(x, 1, 1), [4, 5, 6]],
  ['a stock slice', (x) => tf.slice(x, [1, 1], [1, 2]), [5, 6]],
  ['unstack', (x) => tf.unstack(x)[0], [1, 2, 3]],
  ['a tensor made from peek', (x) => tf.tensor(peek(x)), [1, 2, 3, 4, 5, 6]],
])("the result of %s survives the reuse of its input's memory", (_, view, expected) => {
  const kept = tf.tidy(() => view(counting()));
  for (let i = 0; i < 4; i++) filledTensor([6], (data) => data.fill(-1));
  expect([...peek(kept)]).toEqual(expected);
});

test('a tensor follows a change of backend, in both directions', async () => {
  const x = counting();
  await useBackend('cpu');
  const doubled = tf.add(x, x);
  await useBackend('native');
  filledTensor([6], (data) => data.fill(-1));
  expect([...peek(tf.add(x, doubled))]).toEqual([3, 6, 9, 12, 15, 18]);
});

test('the pool keeps no more than its limit, and hands out no memory twice', () => {
  const pool = new BufferPool(40_000, () => 16);
  for (let round = 0; round < 3; round++) {
    const arrays = Array.from({ length: 100 }, (_, i) => pool.take(i * i + round).fill(i));
    arrays.forEach((array, i) => {
      expect([array.length, array.every((value) => value === i)]).toEqual([i * i + round, true]);
      pool.give(array);
      expect(pool.idleBytes).toBeLessThanOrEqual(40_000);
    });
  }
});

test('JavaScript still has denormal numbers after a kernel has flushed them', () => {
  const tiny = Float32Array.of(1e-40);
  expect([...peek(tf.mul(tiny, 2))]).toEqual([0]);
  expect(tiny[0] * 2).toBeGreaterThan(0);
});
