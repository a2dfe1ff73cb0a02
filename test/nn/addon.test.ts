import { describe, expect, test } from 'vitest';
import { type Addon, loadAddon } from '../../src/nn/native/addon.js';
import { buildAddon } from '../../src/nn/native/build.js';

await buildAddon();
const addon = loadAddon();

type Name = Exclude<keyof Addon, 'instructionSets'>;
const floats = (...lengths: number[]): Float32Array[] => lengths.map((length) => new Float32Array(length));
const call = (name: Name, values: unknown[]) => (): unknown =>
  (addon[name] as (...given: unknown[]) => unknown)(...values);

const dense = [1, 2, 4, 3, 5, ...floats(12, 30, 10, 20)];
const recurrent = [0, 1, 3, 2, Int32Array.of(2, 1), ...floats(4, 9, 18, 6, 12, 6, 6, 24)];
const mix = [2, 3, 5, ...floats(6, 30, 10, 10)];
const rescale = [2, 3, ...floats(6, 3, 3, 3)];

/** A valid call of each function whose arrays have to agree with something. */
const CALLS: Partial<Record<Name, unknown[]>> = {
  dense,
  denseGradient: [...dense, ...floats(20, 12, 30, 10)],
  recurrent: [...recurrent, ...floats(4)],
  recurrentGradient: [...recurrent, ...floats(6, 9, 18, 6, 12, 6)],
  logSoftmax: [2, 3, new Uint8Array(6), ...floats(6, 6)],
  logSoftmaxGradient: [2, 3, new Uint8Array(6), ...floats(6, 6, 6)],
  bestColumns: [2, 3, new Uint8Array(6), ...floats(6), new Int32Array(2)],
  mix: [...mix, ...floats(2)],
  mixGradient: [...mix, ...floats(2, 6, 30, 10, 10)],
  rescale: [...rescale, ...floats(6)],
  rescaleGradient: [...rescale, ...floats(6, 6)],
  unary: [0, 0, 0, ...floats(3, 3)],
  binary: [0, 2, 3, 5, 5, ...floats(10), 2, ...floats(3, 30)],
  sum: [2, 3, 5, 1, ...floats(30, 10)],
  copyColumns: [2, 3, 5, 2, ...floats(10), 4, 1, ...floats(8)],
  takeRows: [2, 3, Int32Array.of(1, 0, 1), ...floats(6, 9)],
  addToRows: [2, 3, Int32Array.of(1, 0, 1), ...floats(9, 6)],
  blend: [0.5, ...floats(3, 3)],
  descend: [3, 1, 1, 1, 1, 1, ...floats(3, 3, 3, 3)],
};

describe.each(Object.entries(CALLS) as [Name, unknown[]][])('%s', (name, valid) => {
  test('refuses any array that is too short or of another type, and any argument of another kind', () => {
    expect(call(name, valid)).not.toThrow();
    valid.forEach((value, i) => {
      const array = value as Float32Array;
      const wrong =
        typeof value === 'number' ? ['1', undefined] : [array.slice(1), new Float64Array(array), 1];
      for (const each of wrong)
        expect(call(name, valid.with(i, each)), `argument ${i + 1}`).toThrow(RangeError);
    });
    expect(call(name, valid.slice(0, 2))).toThrow(RangeError);
  });
});

test.each<[Name, number, unknown, string]>([
  ['dense', 0, 3, 'from 0 to 2'],
  ['dense', 1, 0, 'from 1 to'],
  ['dense', 1, 3, 'a multiple of the groups'],
  ['dense', 2, -4, 'a whole number'],
  ['dense', 3, 1.5, 'a whole number'],
  ['dense', 3, NaN, 'a whole number'],
  ['denseGradient', 12, undefined, 'only if'],
  ['recurrent', 4, Int32Array.of(1, 2), 'never increases'],
  ['recurrent', 4, Int32Array.of(4, -1), 'multiples'],
  ['recurrent', 4, new Int32Array(0), 'at least one row'],
  ['recurrentGradient', 12, undefined, 'trace'],
  ['copyColumns', 3, 3, 'from 0 to 2'],
  ['takeRows', 2, Int32Array.of(0, 2, 0), 'rows that exist'],
  ['addToRows', 2, Int32Array.of(0, -1, 0), 'rows that exist'],
])('%s refuses argument %i as %o', (name, index, value, message) => {
  expect(call(name, CALLS[name]!.with(index, value))).toThrow(message);
});

test('sizes whose product wraps around are refused', () => {
  expect(call('sum', [2 ** 30, 2 ** 30, 16, 1, ...floats(0, 0)])).toThrow('possible size');
});
