import { expect, it } from 'vitest';
import { differences } from './differences.js';

const RELEASED = { name: 'a', steps: 100_000, rate: 0.0005, layers: [{ size: 4 }], off: false };

it('additions and rounding are no difference', () => {
  const found = { ...RELEASED, more: 1, rate: 0.000500001, layers: [{ size: 4, more: 1 }] };
  expect(differences(RELEASED, found, 'pin')).toEqual([]);
});

it.each([
  [{ name: 'b' }, 'pin.name was "a", and is "b"'],
  [{ off: undefined }, 'pin.off was false, and is gone'],
  [{ steps: 100_001 }, 'pin.steps was 100000, and is 100001'],
  [{ rate: 0.00051 }, 'pin.rate was 0.0005, and is 0.00051'],
  [{ rate: NaN }, 'pin.rate was 0.0005, and is null'],
  [{ rate: '0.0005' }, 'pin.rate was 0.0005, and is "0.0005"'],
  [{ layers: [{}] }, 'pin.layers.0.size was 4, and is gone'],
  [{ layers: [{ size: 4 }, 1] }, 'pin.layers was [{"size":4}], and is [{"size":4},1]'],
])('%j is one', (change, message) => {
  expect(differences(RELEASED, { ...RELEASED, ...change }, 'pin')).toEqual([message]);
});

it('a corrected value is pinned in place of the released one', () => {
  const corrected = new Map([['pin.rate', 0.1]]);
  expect(differences(RELEASED, { ...RELEASED, rate: 0.1 }, 'pin', corrected)).toEqual([]);
  expect(differences(RELEASED, RELEASED, 'pin', corrected)).toHaveLength(1);
});
