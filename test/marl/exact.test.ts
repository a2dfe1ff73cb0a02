import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { garnet } from '../../src/envs/tabular/garnet.js';
import { parseProblem, type Problem } from '../../src/envs/tabular/problem.js';
import { BUILT_IN_PROBLEMS } from '../../src/envs/tabular/problems.js';
import { optimalValues, policyValues } from '../../src/marl/exact/value-iteration.js';
import { dot, SOLVERS, worstMean } from '../../src/marl/exact/worst-case.js';
import { Random } from '../../src/random.js';

const setOf = (name: string, radius: number, rest: { order?: number; floor?: number } = {}) => ({
  solver: SOLVERS[name],
  radius,
  order: 2,
  ...rest,
});
const near = (values: number[], digits = 5.7) => values.map((value) => expect.closeTo(value, digits));
const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const SETS = Object.keys(SOLVERS).filter((name) => name !== 'none');
const seeded = { seed: 8, numRuns: 40 };

describe('three outcomes worth 1, 2 and 4', () => {
  const [p, v] = [
    [0.2, 0.5, 0.3],
    [1, 2, 4],
  ];

  it.each([
    ['contamination', 0.1, 2.26, [0.28, 0.45, 0.27]],
    ['total-variation', 0.1, 2.1, [0.3, 0.5, 0.2]],
    ['l2', 0.1, 2.183975, [0.261721, 0.51543, 0.222848]],
    ['l-infinity', 0.1, 2.1, [0.3, 0.5, 0.2]],
    ['kl', 0.1, 1.925626, [0.335189, 0.534404, 0.130407]],
    ['cressie-read', 0.1, 1.902004, [0.312451, 0.580322, 0.107227]],
    ['cressie-read', 0.5, 10 / 7, [4 / 7, 3 / 7, 0]],
    ['expectile', 0.6, 1.875, [0.5, 0.3125, 0.1875]],
  ])('%s of radius %d leaves %d', (name, radius, worst, q) => {
    const set = setOf(name, radius);
    expect([worstMean(set, p, v), ...set.solver(p, v, set)]).toEqual(near([worst, ...q]));
  });

  it.each([
    ['contamination', 0.1, { floor: 0 }, 2.16],
    ['total-variation', 0.1, { floor: 0 }, 2],
    ['total-variation', 0.4, {}, 1.4],
    ['l2', 0.5, {}, 1.410208],
    ['kl', 0.5, {}, 1.440102],
    ['kl', 1.7, { floor: -5 }, 1],
    ['cressie-read', 0.3, {}, 1.557794],
    ['cressie-read', 2, {}, 1],
    ['cressie-read', 0.1, { order: 1.001 }, 1.925606],
    ['cressie-read', 0.1, { order: 1.5 }, 1.914691],
    ['cressie-read', 0.1, { order: 4 }, 1.856555],
    ['expectile', 0.8, {}, 1.538462],
    ['expectile', 0.4, {}, 2.068966],
  ])('%s of radius %d with %j leaves %d', (name, radius, rest, worst) => {
    expect([worstMean(setOf(name, radius, rest), p, v)]).toEqual(near([worst]));
  });

  it('KL does not overflow', () => {
    const worst = (values: number[]) => worstMean(setOf('kl', 0.1), p, values);
    expect([worst(v.map((x) => 1000 * x)), worst(v.map((x) => x - 10000))]).toEqual(
      near([1925.625839, -9998.074374]),
    );
  });
});

it('L∞ passes through the known breakpoints of six outcomes', () => {
  const worst = (radius: number) =>
    worstMean(setOf('l-infinity', radius), [0, 0.1, 0.3, 0.1, 0.2, 0.3], [-1, 0, 1, 2, 3, 4]);
  expect([0, 0.1, 0.2, 0.3, 0.45, 1].map(worst)).toEqual(near([2.3, 1.4, 0.6, 0, -0.45, -1]));
});

/** The greatest value of a concave function. */
function peak(f: (x: number) => number, low: number, high: number, rounds = 90) {
  for (let i = 0; i < rounds; i++) {
    const third = (high - low) / 3;
    if (f(low + third) < f(high - third)) low += third;
    else high -= third;
  }
  return f(low);
}

const mean = (p: number[], v: number[], f: (x: number) => number) => dot(p, v.map(f));
const plus = (x: number) => Math.max(x, 0);

/** Each set's dual problem, which shares no code with its solver. */
const DUALS: Record<string, (p: number[], v: number[], radius: number) => number> = {
  contamination: (p, v, radius) => (1 - radius) * dot(p, v) + radius * Math.min(...v),
  'total-variation': (p, v, radius) =>
    Math.max(...v.map((eta) => (1 - radius) * eta - mean(p, v, (x) => plus(eta - x)))) +
    radius * Math.min(...v),
  'l-infinity': (p, v, radius) =>
    Math.max(
      ...v.map(
        (eta) => eta + sum(v.map((x, i) => (x - eta) * (x > eta ? plus(p[i] - radius) : p[i] + radius))),
      ),
    ),
  // Multipliers for the ball and for the sum, with each chance then minimised by itself.
  l2: (p, v, radius) =>
    peak(
      (weight) =>
        peak(
          (eta) =>
            eta -
            weight * radius ** 2 +
            sum(
              v.map((x, i) => {
                const q = plus(p[i] - (x - eta) / (2 * weight));
                return q * (x - eta) + weight * (q - p[i]) ** 2;
              }),
            ),
          -50,
          50,
          60,
        ),
      1e-9,
      1000,
      60,
    ),
  kl(p, v, radius) {
    const least = Math.min(...v);
    return peak(
      (beta) => least - beta * Math.log(mean(p, v, (x) => Math.exp((least - x) / beta))) - beta * radius,
      1e-12,
      1000,
    );
  },
  'cressie-read': (p, v, radius) =>
    peak((eta) => eta - Math.sqrt((1 + 2 * radius) * mean(p, v, (x) => plus(eta - x) ** 2)), -10, 1000),
  // The fixed point of least squares with the expectile's weights.
  expectile(p, v, radius) {
    let level = 0;
    for (let i = 0; i < 50; i++) {
      const weights = p.map((chance, j) => chance * (v[j] > level ? (1 - radius) / 2 : (1 + radius) / 2));
      level = dot(weights, v) / sum(weights);
    }
    return level;
  },
};

const outcomes = fc
  .array(fc.tuple(fc.integer({ min: 1, max: 20 }), fc.integer({ min: -100, max: 100 })), {
    minLength: 1,
    maxLength: 6,
  })
  .map((pairs) => ({
    p: pairs.map(([weight]) => weight / sum(pairs.map(([each]) => each))),
    v: pairs.map(([, value]) => value / 10),
  }));
const radii = fc.integer({ min: 1, max: 95 }).map((percent) => percent / 100);

describe.each(SETS)('%s', (name) => {
  it('gives the mean at radius 0, and falls towards the least value as the radius grows', () => {
    fc.assert(
      fc.property(outcomes, radii, radii, ({ p, v }, a, b) => {
        const [none, tiny, small, large] = [0, 1e-14, Math.min(a, b), Math.max(a, b)].map((radius) =>
          worstMean(setOf(name, radius), p, v),
        );
        expect([none, tiny]).toEqual(near([dot(p, v), dot(p, v)], 4));
        expect(small).toBeLessThanOrEqual(none + 1e-9);
        expect(large).toBeLessThanOrEqual(small + 1e-9);
        expect(large).toBeGreaterThanOrEqual(Math.min(...v) - 1e-9);
      }),
      seeded,
    );
  });

  it('lets shifts and scales through, with the floor moving too', () => {
    fc.assert(
      fc.property(
        outcomes,
        radii,
        fc.integer({ min: -50, max: 50 }),
        fc.integer({ min: 1, max: 300 }),
        ({ p, v }, radius, shift, tenths) => {
          const moved = (x: number) => (tenths / 10) * x + shift;
          const before = worstMean(setOf(name, radius, { floor: -12 }), p, v);
          expect(worstMean(setOf(name, radius, { floor: moved(-12) }), p, v.map(moved))).toBeCloseTo(
            moved(before),
            6,
          );
        },
      ),
      seeded,
    );
  });

  it('equals its dual', () => {
    fc.assert(
      fc.property(outcomes, radii, ({ p, v }, radius) => {
        expect(worstMean(setOf(name, radius), p, v)).toBeCloseTo(DUALS[name](p, v, radius), 5);
      }),
      seeded,
    );
  });

  it('bounds a team in every model within it, on random problems, and is bounded by the optimum', () => {
    for (let seed = 0; seed < 3; seed++) {
      const random = new Random(seed);
      const problem = garnet({ states: 4, agents: 2, actions: 2, branching: 3, seed });
      const policy = problem.states.map(() =>
        problem.actions.map(() => random.uniform()).map((x) => [x, 1 - x]),
      );
      const game = { problem, set: setOf(name, 0.2), discount: 0.6 };
      const robust = policyValues(game, policy);
      optimalValues(game).values.forEach((best, state) => expect(best).toBeGreaterThanOrEqual(robust[state]));
      // The worst distribution for any values lies on the set's edge.
      const modelFor = (values: () => number[]): Problem => ({
        ...problem,
        outcomes: problem.outcomes.map((row) =>
          row.map(({ reward, next }) => ({ reward, next: SOLVERS[name](next, values(), game.set) })),
        ),
      });
      const valuesIn = (model: Problem) =>
        policyValues({ ...game, problem: model, set: setOf('none', 0) }, policy);
      for (let model = 0; model < 5; model++) {
        const values = valuesIn(modelFor(() => robust.map(() => random.uniform())));
        values.forEach((value, state) => expect(value).toBeGreaterThanOrEqual(robust[state] - 1e-8));
      }
      expect(valuesIn(modelFor(() => robust))).toEqual(near(robust));
    }
  });
});

describe('the wearing machine', () => {
  const problem = parseProblem('machine', BUILT_IN_PROBLEMS.machine);

  it.each([
    ['none', 0, [6.275371, 6.328135, 6.498876, 5.680899]],
    ['contamination', 0.1, [3.691064, 3.736792, 4.034814, 3.082521]],
    ['total-variation', 0.1, [3.510788, 3.538498, 3.823374, 2.866208]],
    ['l-infinity', 0.1, [3.510788, 3.538498, 3.823374, 2.866208]],
    ['kl', 0.1, [4.101975, 4.159713, 4.116531, 3.54648]],
    ['cressie-read', 0.1, [4.209531, 4.250603, 4.274412, 3.622258]],
    ['expectile', 0.4, [4.753147, 4.746654, 4.886326, 4.106238]],
  ])('has the known optimum for %s', (name, radius, [none, one, both, worn]) => {
    const { values, actionValues } = optimalValues({ problem, set: setOf(name, radius), discount: 0.9 });
    expect([...actionValues[0], values[1]]).toEqual(near([none, one, one, both, worn]));
  });

  it.each([
    ['none', [4.501767, 3.341224, 0]],
    ['total-variation', [2.829128, 1.958702, 0]],
  ])('has the known value for a team that tosses coins, under %s', (name, values) => {
    const coins = problem.states.map(() => problem.actions.map(() => [0.5, 0.5]));
    expect(policyValues({ problem, set: setOf(name, 0.1), discount: 0.9 }, coins)).toEqual(near(values));
  });
});
