import { expect } from 'vitest';
import { type BackendName, useBackend } from '../../src/nn/backend.js';
import { loadAddon } from '../../src/nn/native/addon.js';
import { buildAddon } from '../../src/nn/native/build.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';

await buildAddon();

export const INSTRUCTION_SETS = loadAddon().instructionSets;
/** The last needs its optional package, which scripts/check-tensorflow.sh provides. */
export const BACKENDS: BackendName[] = process.env.PHALANX_TEST_TENSORFLOW
  ? ['cpu', 'native', 'tensorflow']
  : ['cpu', 'native'];
/** Below, across and past the width of every vector and tile. */
export const AWKWARD = [1, 3, 17, 65];

export function normals(random: Random, count: number, scale = 1): Float32Array {
  return Float32Array.from({ length: count }, () => scale * random.normal());
}

export function normalTensor<T extends tf.Tensor = tf.Tensor2D>(
  random: Random,
  shape: number[],
  scale = 1,
): T {
  return tf.tensor(normals(random, tf.util.sizeFromShape(shape), scale), shape) as T;
}

/** Rows with two entries that are not zero, which the kernels treat as look-ups. */
export function sparseTensor(random: Random, rows: number, columns: number): tf.Tensor2D {
  const values = new Float32Array(rows * columns);
  for (let i = 0; i < 2 * rows; i++) values[(i % rows) * columns + random.integer(columns)] = random.normal();
  return tf.tensor2d(values, [rows, columns]);
}

/** The tolerance is relative to each expected value, and absolute for those below `floor`. */
export function expectClose(
  found: ArrayLike<number>,
  expected: ArrayLike<number>,
  { tolerance = 3e-5, floor = 1, label = '' } = {},
): void {
  expect(found.length, label).toBe(expected.length);
  for (let i = 0; i < found.length; i++) {
    if (Object.is(found[i], expected[i])) continue;
    const error = Math.abs(found[i] - expected[i]) / Math.max(floor, Math.abs(expected[i]));
    if (!(error <= tolerance)) expect.fail(`${label} [${i}] is ${found[i]}, not ${expected[i]}`);
  }
}

/** The result of `op`, then the gradient for each input of a random weighting of that result. */
export function withGradients<T extends tf.Tensor>(
  random: Random,
  inputs: T[],
  op: (...inputs: T[]) => tf.Tensor,
): tf.Tensor[] {
  const y = op(...inputs);
  const dy = normalTensor(random, y.shape);
  return [y, ...tf.grads((...given) => op(...(given as T[])))(inputs, dy)];
}

interface Outcome {
  shape: number[];
  dtype: string;
  values: ArrayLike<number>;
}

/** What `compute` gives from a fixed seed on the backend in use. It must leave no tensor behind. */
function outcomesOf(compute: (random: Random) => tf.Tensor[]): Outcome[] {
  const before = [tf.memory().numTensors, tf.backend().numDataIds()];
  let outcomes: Outcome[] = [];
  tf.tidy(() => {
    outcomes = compute(new Random(1)).map((y) => ({ shape: y.shape, dtype: y.dtype, values: y.dataSync() }));
  });
  expect([tf.memory().numTensors, tf.backend().numDataIds()]).toEqual(before);
  return outcomes;
}

const CONTENDERS = BACKENDS.slice(1).flatMap((backend) =>
  (backend === 'native' ? INSTRUCTION_SETS : [undefined]).map((instructionSet) => ({
    backend,
    instructionSet,
  })),
);

/** Compares the other backends, and native on each instruction set, with stock TensorFlow.js. */
export async function expectSameAsStock(
  compute: (random: Random) => tf.Tensor[],
  options: { tolerance?: number; floor?: number } = {},
): Promise<void> {
  await useBackend('cpu');
  const expected = outcomesOf(compute);
  for (const { backend, instructionSet } of CONTENDERS) {
    await useBackend(backend, { instructionSet });
    const found = outcomesOf(compute);
    expect(found.map(({ shape, dtype }) => [shape, dtype])).toEqual(
      expected.map(({ shape, dtype }) => [shape, dtype]),
    );
    found.forEach(({ values, shape }, i) => {
      expectClose(values, expected[i].values, {
        ...options,
        label: `${instructionSet ?? backend}, result ${i} of shape [${shape.join()}]`,
      });
    });
  }
}
