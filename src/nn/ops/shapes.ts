/** Throws unless `found` is `expected`, so that a mistake reads the same on every backend. */
export function checkShape(subject: string, found: readonly number[], expected: readonly number[]): void {
  if (found.length === expected.length && found.every((length, axis) => length === expected[axis])) return;
  throw new RangeError(`${subject} must have shape [${expected.join(', ')}], not [${found.join(', ')}].`);
}

/** Throws unless every index is in 0, ..., count - 1. */
export function checkIndices(subject: string, indices: Int32Array, count: number): void {
  for (let i = 0; i < indices.length; i++) {
    if (indices[i] < 0 || indices[i] >= count) {
      throw new RangeError(`${subject} must be from 0 to ${count - 1}, but entry ${i} is ${indices[i]}.`);
    }
  }
}
