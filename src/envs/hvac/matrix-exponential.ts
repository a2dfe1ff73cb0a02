type Matrix = readonly (readonly number[])[];

/** With a norm of at most 1/2, the first term left out is below 1e-19. */
const TAYLOR_TERMS = 16;

/** Writes the product of two flat matrices. It skips the zeros of `left`, which are most of a building's entries. */
function multiply(left: Float64Array, right: Float64Array, product: Float64Array, size: number): void {
  product.fill(0);
  for (let i = 0; i < size; i++) {
    for (let k = 0; k < size; k++) {
      const value = left[i * size + k];
      if (value !== 0) for (let j = 0; j < size; j++) product[i * size + j] += value * right[k * size + j];
    }
  }
}

/** exp(M) of a square matrix, by scaling and squaring a Taylor series. A drifting insulation needs one at every step. */
export function matrixExponential(matrix: Matrix): Matrix {
  const size = matrix.length;
  const norm = Math.max(...matrix.map((row) => row.reduce((sum, value) => sum + Math.abs(value), 0)));
  const squarings = Math.max(0, Math.ceil(Math.log2(norm)) + 1);
  const [scaled, result, product] = [0, 1, 2].map(() => new Float64Array(size * size));
  matrix.forEach((row, i) => {
    row.forEach((value, j) => (scaled[i * size + j] = value / 2 ** squarings));
    result[i * size + i] = 1;
  });

  for (let term = TAYLOR_TERMS; term >= 1; term--) {
    multiply(scaled, result, product, size);
    for (let at = 0; at < result.length; at++) result[at] = product[at] / term;
    for (let i = 0; i < size; i++) result[i * size + i] += 1;
  }
  for (let i = 0; i < squarings; i++) {
    multiply(result, result, product, size);
    result.set(product);
  }
  return matrix.map((row, i) => row.map((_, j) => result[i * size + j]));
}
