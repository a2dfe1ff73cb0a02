import type { Numbers } from './state-dict.js';

/** Below this many entries a loop beats the cost of making a view. */
const SHORT = 24;
const SHORT_FLOATS = 48;

/** Copies `count` entries from one array to another of the same type. */
export function copy<T extends Numbers>(source: T, from: number, target: T, to: number, count: number): void {
  if (count >= SHORT) target.set(source.subarray(from, from + count), to);
  else for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}

/** As `copy`. Code that only ever meets one type of array is compiled to a much tighter loop. */
export function copyFloats(
  source: Float32Array,
  from: number,
  target: Float32Array,
  to: number,
  count: number,
): void {
  if (count >= SHORT_FLOATS) target.set(source.subarray(from, from + count), to);
  else for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}
