/** A mean, with the bounds of its 95% confidence interval. */
export interface Interval {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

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

/** Student's interval. A single value says nothing of the spread, and is its own bounds. */
export function meanInterval(values: readonly number[]): Interval {
  const centre = mean(values);
  const freedom = values.length - 1;
  if (freedom === 0) return { mean: centre, low: centre, high: centre };
  const standardError = Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / freedom);
  const margin = studentCritical(freedom) * standardError;
  return { mean: centre, low: centre - margin, high: centre + margin };
}
