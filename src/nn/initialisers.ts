import type { Random } from '../random.js';

/** `count` values uniform on ±1/√fanIn, which is PyTorch's default for weights and biases alike. */
export function uniformValues(count: number, fanIn: number, random: Random): Float32Array {
  const bound = 1 / Math.sqrt(Math.max(1, fanIn));
  return Float32Array.from({ length: count }, () => (2 * random.uniform() - 1) * bound);
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** Gram-Schmidt on normal draws, which is uniform over orthonormal sets. */
function orthonormalVectors(count: number, length: number, random: Random): Float64Array[] {
  const vectors: Float64Array[] = [];
  while (vectors.length < count) {
    const vector = Float64Array.from({ length }, () => random.normal());
    for (const earlier of vectors) {
      const overlap = dot(vector, earlier);
      for (let i = 0; i < length; i++) vector[i] -= overlap * earlier[i];
    }
    const norm = Math.sqrt(dot(vector, vector));
    vectors.push(vector.map((value) => value / norm));
  }
  return vectors;
}

/** For each group, `gain` times a matrix whose rows or columns, whichever are fewer, are orthonormal. */
export function orthogonalValues(
  [groups, rows, columns]: readonly [number, number, number],
  gain: number,
  random: Random,
): Float32Array {
  const values = new Float32Array(groups * rows * columns);
  let next = 0;
  for (let group = 0; group < groups; group++) {
    const vectors = orthonormalVectors(Math.min(rows, columns), Math.max(rows, columns), random);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) {
        values[next++] = gain * (rows < columns ? vectors[row][column] : vectors[column][row]);
      }
    }
  }
  return values;
}
