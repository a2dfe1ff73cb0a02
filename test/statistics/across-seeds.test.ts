import fc from 'fast-check';
import { expect, it } from 'vitest';
import { aggregate, probabilityOfImprovement } from '../../src/statistics/across-seeds.js';
import { stratifiedBootstrap } from '../../src/statistics/bootstrap.js';
import {
  differenceInterval,
  interquartileMean,
  mean,
  meanInterval,
  shareInterval,
  widened,
} from '../../src/statistics/statistics.js';
import { Random } from '../../src/random.js';

const seeded = { seed: 7, numRuns: 25 };
const value = fc.integer({ min: -50, max: 50 });
const scores = fc.array(fc.array(value, { minLength: 3, maxLength: 3 }), { minLength: 1, maxLength: 5 });

it('gives the figures of a hand calculation', () => {
  const {
    worstCase,
    mean: overall,
    interquartileMean: middle,
  } = aggregate([
    [1, 2, 3, 100],
    [7, 4, 5, 6],
  ]);
  expect([worstCase.mean, overall.mean, middle.mean]).toEqual([2.5, 16, 4.5]);
  // Two values 3 apart have a standard error of 1.5, and t is 12.706 for one degree of freedom.
  expect(worstCase.high).toBeCloseTo(2.5 + 1.5 * 12.706, 2);
  // Under the first condition x wins 3 pairs of 4, and under the second it ties 2 and loses 2.
  expect(
    probabilityOfImprovement(
      [
        [2, 0],
        [4, 0],
      ],
      [
        [1, 0],
        [3, 1],
      ],
    ).mean,
  ).toBe(0.5);
  expect(widened({ mean: 1, low: -2, high: 4 }, [{ mean: 9, low: 5, high: 13 }])).toEqual({
    mean: 1,
    low: -4,
    high: 6,
  });
  expect(shareInterval(0, 10).high).toBeCloseTo(0.2775, 4);
});

it('the interquartile mean ignores how far out the extremes are', () => {
  fc.assert(
    fc.property(fc.array(value, { minLength: 2, maxLength: 30 }), (values) => {
      expect(interquartileMean([-1e9, ...values, 1e9])).toBe(
        interquartileMean([51, -51, ...values.toReversed()]),
      );
    }),
    seeded,
  );
});

it('the interquartile mean of runs is that of a plain bootstrap of their pooled scores', () => {
  fc.assert(
    fc.property(scores, (runs) => {
      expect(aggregate(runs).interquartileMean).toEqual(
        stratifiedBootstrap([runs], ([drawn]) => interquartileMean(drawn.flat())),
      );
    }),
    { ...seeded, numRuns: 10 },
  );
});

it('the chances of improvement each way add up to 1, whatever the scale', () => {
  fc.assert(
    fc.property(scores, scores, (x, y) => {
      const stretched = (runs: number[][]) => runs.map((run) => run.map((score) => score ** 3 + 5));
      expect(
        probabilityOfImprovement(x, y).mean + probabilityOfImprovement(stretched(y), stretched(x)).mean,
      ).toBeCloseTo(1, 12);
    }),
    seeded,
  );
});

it('a condition that is listed twice narrows no interval', () => {
  fc.assert(
    fc.property(scores, scores, (x, y) => {
      const doubled = (runs: number[][]) => runs.map((run) => [...run, ...run]);
      expect(probabilityOfImprovement(doubled(x), doubled(y)).low).toBeCloseTo(
        probabilityOfImprovement(x, y).low,
        12,
      );
      expect(aggregate(doubled(x)).mean.low).toBeCloseTo(aggregate(x).mean.low, 9);
    }),
    seeded,
  );
});

it('a difference from an exact value has the interval of the mean', () => {
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 9 }), value, (values, exact) => {
      expect(differenceInterval(values, [exact]).low).toBeCloseTo(meanInterval(values).low - exact, 9);
    }),
    seeded,
  );
});

it('the bootstrap never moves an item between strata', () => {
  const interval = stratifiedBootstrap(
    [
      [1, 1, 1],
      [9, 9],
    ],
    (strata) => mean(strata.flat()),
  );
  expect(interval).toEqual({ mean: 4.2, low: 4.2, high: 4.2 });
});

it('with three seeds a side, equal teams are told apart in no more than 5% of studies', () => {
  const random = new Random(3);
  const draw = (spread: number) => [0, 1, 2].map(() => spread * random.normal());
  const intervals = Array.from({ length: 4000 }, () => differenceInterval(draw(1), draw(3)));
  const wrong = intervals.filter(({ low, high }) => low > 0 || high < 0).length / intervals.length;
  expect(wrong).toBeGreaterThan(0.02);
  expect(wrong).toBeLessThan(0.057);
});
