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

/** An array with `copies` copies of one entry of `array`, which has `entries` entries. */
export function repeatEntry<T extends Numbers>(array: T, entries: number, entry: number, copies: number): T {
  const width = array.length / entries;
  const repeated = new (array.constructor as new (length: number) => T)(copies * width);
  for (let i = 0; i < copies; i++) copy(array, entry * width, repeated, i * width, width);
  return repeated;
}
