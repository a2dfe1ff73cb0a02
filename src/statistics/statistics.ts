/** A mean, with the bounds of its 95% confidence interval. */
export interface Interval {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

const NORMAL_CRITICAL = 1.959963984540054;

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** P(|T| < t) for Student's t with whole degrees of freedom, as a finite series in θ = atan(t/√ν). */
function studentCoverage(t: number, freedom: number): number {
  const theta = Math.atan(t / Math.sqrt(freedom));
  const odd = freedom % 2;
  let series = 0;
  for (let power = odd, term = Math.cos(theta) ** odd; power <= freedom - 2; power += 2) {
    series += term;
    term *= (Math.cos(theta) ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (theta + Math.sin(theta) * series) : Math.sin(theta) * series;
}

/** The t with P(|T| < t) = 0.95, by bisection. */
function studentCritical(freedom: number): number {
  let [low, high] = [1, 13];
  while (high - low > 1e-9) {
    const middle = (low + high) / 2;
    if (studentCoverage(middle, freedom) < 0.95) low = middle;
    else high = middle;
  }
  return high;
}

/** The square of the mean's standard error. A single value says nothing of the spread, and gives 0. */
function varianceOfMean(values: readonly number[]): number {
  const centre = mean(values);
  return values.length < 2 ? 0 : mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1);
}

function studentInterval(centre: number, variance: number, freedom: number): Interval {
  const margin = variance > 0 ? studentCritical(freedom) * Math.sqrt(variance) : 0;
  return { mean: centre, low: centre - margin, high: centre + margin };
}

/** Student's interval. A single value is its own bounds. */
export function meanInterval(values: readonly number[]): Interval {
  return studentInterval(mean(values), varianceOfMean(values), values.length - 1);
}

/** Welch's interval for mean(a) − mean(b), with the degrees of freedom rounded down. A single value counts as exact. */
export function differenceInterval(a: readonly number[], b: readonly number[]): Interval {
  const variance = varianceOfMean(a) + varianceOfMean(b);
  const weight = (values: readonly number[]): number =>
    (varianceOfMean(values) / variance) ** 2 / Math.max(values.length - 1, 1);
  return studentInterval(mean(a) - mean(b), variance, Math.floor(1 / (weight(a) + weight(b)) + 1e-9));
}

/** An interval that also allows for the independent errors that `others` bound. Their margins add as squares. */
export function widened(interval: Interval, others: readonly Interval[]): Interval {
  const margin = Math.hypot(...[interval, ...others].map(({ low, high }) => (high - low) / 2));
  return { mean: interval.mean, low: interval.mean - margin, high: interval.mean + margin };
}

/** The mean of what is left once the lowest and the highest quarter, rounded down, are dropped. */
export function interquartileMean(values: readonly number[]): number {
  const cut = Math.floor(values.length / 4);
  return mean(values.toSorted((a, b) => a - b).slice(cut, values.length - cut));
}

/** Wilson's interval for the share of `count` trials that succeeded. It stays wide at a share of 0 or 1. */
export function shareInterval(share: number, count: number): Interval {
  const spread = NORMAL_CRITICAL ** 2 / count;
  const centre = (share + spread / 2) / (1 + spread);
  const margin = Math.sqrt(spread * share * (1 - share) + spread ** 2 / 4) / (1 + spread);
  return { mean: share, low: Math.max(centre - margin, 0), high: Math.min(centre + margin, 1) };
}
