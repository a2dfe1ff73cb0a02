import { describe, expect, it } from 'vitest';
import { parseCount } from '../src/counts.js';

describe('parseCount', () => {
  it.each([
    ['0', 0],
    ['1500', 1500],
    ['1_000_000', 1_000_000],
    ['500k', 500_000],
    ['500K', 500_000],
    ['1M', 1_000_000],
    ['1.5M', 1_500_000],
    ['1.001k', 1001],
    ['4.1M', 4_100_000],
    ['1e6', 1_000_000],
    ['2.5e+3', 2500],
  ])('reads %s', (text, count) => {
    expect(parseCount(text)).toBe(count);
  });

  it.each(['', 'k', '-1', '1.5', '50.000', '50,000', '1.0001k', '1m', '1_', '1e-3', '1e30', '0x10', '1e3k'])(
    'refuses "%s"',
    (text) => {
      expect(parseCount(text)).toBeUndefined();
    },
  );
});
