/** For each uncertainty set, the distribution q within it that makes the mean of some values v least. */

interface Ball {
  /** ρ */
  readonly radius: number;
  /** k, of Cressie-Read. */
  readonly order: number;
}

/** `p` is the nominal distribution. */
export type Solver = (p: readonly number[], v: readonly number[], ball: Ball) => number[];

const BISECTIONS = 60;

export const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, x, i) => sum + x * b[i], 0);
const total = (values: readonly number[]): number => values.reduce((sum, x) => sum + x, 0);
const ascending = (v: readonly number[]): number[] => [...v.keys()].sort((a, b) => v[a] - v[b]);

function normalised(weights: readonly number[]): number[] {
  const sum = total(weights);
  return weights.map((weight) => weight / sum);
}

/** The greatest x from `low` to `high` that `holds`, which must hold up to some point and not beyond. */
function bisect(low: number, high: number, holds: (x: number) => boolean): number {
  for (let i = 0; i < BISECTIONS; i++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/** The same from 0 to infinity, as nearly as doubles allow. */
const bisectPositive = (holds: (x: number) => boolean): number =>
  Math.exp(bisect(-60, 40, (x) => holds(Math.exp(x))));

/** Values moved and scaled to run from 0 to 1, which leaves the worst q as it is. */
function unit(v: readonly number[]): number[] {
  const least = Math.min(...v);
  const range = Math.max(...v) - least || 1;
  return v.map((value) => (value - least) / range);
}

/** Each chance stays between a floor and a cap. What the floors leave over goes to the lowest values first. */
function fill(v: readonly number[], floors: readonly number[], caps: readonly number[]): number[] {
  const q = [...floors];
  let spare = 1 - total(floors);
  for (const i of ascending(v)) {
    const added = Math.max(Math.min(spare, caps[i] - floors[i]), 0);
    q[i] += added;
    spare -= added;
  }
  return q;
}

function projectOnSimplex(point: readonly number[]): number[] {
  let [sum, shift] = [0, 0];
  point
    .toSorted((a, b) => b - a)
    .forEach((value, i) => {
      sum += value;
      if (value > (sum - 1) / (i + 1)) shift = (sum - 1) / (i + 1);
    });
  return point.map((value) => Math.max(value - shift, 0));
}

/** For a set that can only reweigh what already happens. `solver` is given those outcomes, with values from 0 to 1. */
function onSupport(solver: Solver): Solver {
  return (p, v, ball) => {
    const possible = [...p.keys()].filter((i) => p[i] > 0);
    const q = p.map(() => 0);
    solver(
      possible.map((i) => p[i]),
      unit(possible.map((i) => v[i])),
      ball,
    ).forEach((chance, i) => (q[possible[i]] = chance));
    return q;
  };
}

const contamination: Solver = (p, v, { radius }) =>
  fill(
    v,
    p.map((chance) => (1 - radius) * chance),
    p.map(() => 1),
  );

const totalVariation: Solver = (p, v, { radius }) => {
  const [lowest] = ascending(v);
  return fill(
    v,
    p.map(() => 0),
    p.map((chance, i) => chance + (i === lowest ? radius : 0)),
  );
};

const lInfinity: Solver = (p, v, { radius }) =>
  fill(
    v,
    p.map((chance) => Math.max(chance - radius, 0)),
    p.map((chance) => chance + radius),
  );

const l2: Solver = (p, v, { radius }) => {
  const u = unit(v);
  const at = (push: number): number[] => projectOnSimplex(p.map((chance, i) => chance - push * u[i]));
  return at(bisectPositive((push) => Math.hypot(...at(push).map((chance, i) => chance - p[i])) <= radius));
};

const kl: Solver = (p, v, { radius }) => {
  const at = (coldness: number): number[] =>
    normalised(p.map((chance, i) => chance * Math.exp(-coldness * v[i])));
  const divergence = (q: number[]): number =>
    total(q.map((chance, i) => (chance > 0 ? chance * Math.log(chance / p[i]) : 0)));
  return at(bisectPositive((coldness) => divergence(at(coldness)) <= radius));
};

const cressieRead: Solver = (p, v, { radius, order }) => {
  // q ∝ p·(η − v)₊^(1/(k − 1)), where η = 1/slope.
  const at = (slope: number): number[] =>
    normalised(p.map((chance, i) => chance * Math.max(1 - slope * v[i], 0) ** (1 / (order - 1))));
  const divergence = (q: number[]): number =>
    (dot(
      p,
      q.map((chance, i) => (chance / p[i]) ** order),
    ) -
      1) /
    (order * (order - 1));
  return at(bisectPositive((slope) => divergence(at(slope)) <= radius));
};

const expectile: Solver = (p, v, { radius }) => {
  const at = (level: number): number[] =>
    normalised(p.map((chance, i) => chance * (v[i] > level ? 1 - radius : 1 + radius)));
  return at(bisect(0, 1, (level) => dot(at(level), v) >= level));
};

export const SOLVERS: Readonly<Record<string, Solver>> = {
  none: (p) => [...p],
  contamination,
  'total-variation': totalVariation,
  l2,
  'l-infinity': lInfinity,
  kl: onSupport(kl),
  'cressie-read': onSupport(cressieRead),
  expectile: onSupport(expectile),
};

export interface ExactSet extends Ball {
  readonly solver: Solver;
  /** The value of a state outside the problem, to which some sets can move probability. */
  readonly floor?: number;
}

/** W(p, v): the least mean of v over the set. */
export function worstMean(set: ExactSet, p: readonly number[], v: readonly number[]): number {
  if (set.radius === 0) return dot(p, v);
  const [chances, values] =
    set.floor === undefined
      ? [p, v]
      : [
          [...p, 0],
          [...v, set.floor],
        ];
  return dot(set.solver(chances, values, set), values);
}
