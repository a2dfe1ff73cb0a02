import type { WeatherYear } from '../../../src/envs/hvac/year.js';
import { mean } from '../../../src/statistics/statistics.js';

/** The sum of the products of departures from the mean that lie `lag` days apart. */
function products(values: readonly number[], lag: number): number {
  const centre = mean(values);
  return values.slice(lag).reduce((sum, value, i) => sum + (value - centre) * (values[i] - centre), 0);
}

const deviation = (values: readonly number[]): number => Math.sqrt(products(values, 0) / (values.length - 1));

/** One figure per day, grouped by month. */
function months(hourly: Float64Array, figure: (hours: number[]) => number): number[][] {
  const groups = Array.from({ length: 12 }, (): number[] => []);
  for (let day = 0; day < 365; day++) {
    const month = new Date(Date.UTC(2001, 0, 1 + day)).getUTCMonth();
    groups[month].push(figure([...hourly.subarray(24 * day, 24 * day + 24)]));
  }
  return groups;
}

export const STATISTICS = [
  'meanTemperature',
  'dailyRange',
  'temperatureDeviation',
  'persistence',
  'dailySun',
  'sunDeviation',
] as const;

/** The columns of the climate table, measured on a year. */
export function monthlyStatistics(year: WeatherYear): Record<(typeof STATISTICS)[number], number[]> {
  const temperatures = months(year.temperature, mean);
  const sun = months(year.irradiance, (hours) => 24 * mean(hours));
  return {
    meanTemperature: temperatures.map(mean),
    dailyRange: months(year.temperature, (hours) => Math.max(...hours) - Math.min(...hours)).map(mean),
    temperatureDeviation: temperatures.map(deviation),
    persistence: temperatures.map((days) => products(days, 1) / products(days, 0)),
    dailySun: sun.map(mean),
    sunDeviation: sun.map(deviation),
  };
}

export function largestGap(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (actual.length !== expected.length) return Infinity;
  return Math.max(...Array.from(expected, (value, i) => Math.abs(actual[i] - value)));
}
