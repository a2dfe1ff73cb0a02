import { Random } from '../random.js';
import type { Interval } from './statistics.js';

/** Interpolates between the two nearest of some sorted values. */
function quantile(sorted: Float64Array, share: number): number {
  const position = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (position % 1) * (above - below);
}

/**
 * A statistic, with its 95% percentile interval. Each stratum is resampled on its own, with replacement and at its own
 * size, so its items must be independent of one another. The same data always give the same interval.
 */
export function stratifiedBootstrap<Item>(
  strata: readonly (readonly Item[])[],
  statistic: (strata: readonly (readonly Item[])[]) => number,
  resamples = 2000,
): Interval {
  const estimate = statistic(strata);
  if (strata.every((items) => items.length < 2)) return { mean: estimate, low: estimate, high: estimate };
  const random = new Random(0, 'bootstrap');
  const resampled = strata.map((items) => [...items]);
  const draws = new Float64Array(resamples);
  for (let draw = 0; draw < resamples; draw++) {
    for (let stratum = 0; stratum < strata.length; stratum++) {
      const items = strata[stratum];
      for (let i = 0; i < items.length; i++) resampled[stratum][i] = items[random.integer(items.length)];
    }
    draws[draw] = statistic(resampled);
  }
  draws.sort();
  return { mean: estimate, low: quantile(draws, 0.025), high: quantile(draws, 0.975) };
}
