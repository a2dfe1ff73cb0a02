type Matrix = readonly (readonly number[])[];

/** With a norm of at most 1/2, the first term left out is below 1e-19. */
const TAYLOR_TERMS = 16;

function multiply(left: Matrix, right: Matrix): Matrix {
  return left.map((row) => row.map((_, j) => row.reduce((sum, value, k) => sum + value * right[k][j], 0)));
}

/** exp(M) of a square matrix, by scaling and squaring a Taylor series. */
export function matrixExponential(matrix: Matrix): Matrix {
  const norm = Math.max(...matrix.map((row) => row.reduce((sum, value) => sum + Math.abs(value), 0)));
  const squarings = Math.max(0, Math.ceil(Math.log2(norm)) + 1);
  const scaled = matrix.map((row) => row.map((value) => value / 2 ** squarings));
  let result: Matrix = matrix.map((row, i) => row.map((_, j) => Number(i === j)));
  for (let term = TAYLOR_TERMS; term >= 1; term--) {
    result = multiply(scaled, result).map((row, i) => row.map((value, j) => Number(i === j) + value / term));
  }
  for (let i = 0; i < squarings; i++) result = multiply(result, result);
  return result;
}
