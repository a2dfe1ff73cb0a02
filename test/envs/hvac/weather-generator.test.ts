import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { CITIES, CLIMATES } from '../../../src/envs/hvac/climates.js';
import { generateWeather } from '../../../src/envs/hvac/weather-generator.js';
import { mean } from '../../../src/statistics/statistics.js';
import { largestGap, monthlyStatistics } from './monthly-statistics.js';
import { createHvac } from './play.js';

const years = Object.fromEntries(CITIES.map((city) => [city, generateWeather(city)]));

describe.each(CITIES)('the generated year of %s', (city) => {
  const year = years[city];
  const climate = CLIMATES[city];

  it('has the monthly statistics of the table', () => {
    const measured = monthlyStatistics(year);
    for (const key of ['meanTemperature', 'dailyRange', 'temperatureDeviation', 'persistence'] as const) {
      expect(largestGap(measured[key], climate[key]), key).toBeLessThan(0.05);
    }
    for (const key of ['dailySun', 'sunDeviation'] as const) {
      expect(largestGap(measured[key], climate[key]), key).toBeLessThan(20);
    }
    const peak = Math.max(...year.irradiance) / climate.peakIrradiance;
    expect(peak).toBeGreaterThan(0.9);
    expect(peak).toBeLessThanOrEqual(1);
  });

  it('has dark nights, warm afternoons and no jumps', () => {
    const { temperature, irradiance } = year;
    const at = (series: Float64Array, hour: number): number[] => [
      ...series.filter((_, i) => i % 24 === hour),
    ];
    expect(Math.max(...at(irradiance, 0), ...at(irradiance, 22))).toBe(0);
    expect(Math.min(...at(irradiance, 12))).toBeGreaterThan(0);
    expect(mean(at(temperature, 14)) - mean(at(temperature, 5))).toBeGreaterThan(
      0.7 * mean(climate.dailyRange),
    );
    expect(largestGap(temperature.subarray(1), [...temperature.subarray(0, -1)])).toBeLessThan(5);
  });
});

it("does not change the generated years without changing the env's version", () => {
  const text = CITIES.map((city) => `${years[city].temperature};${years[city].irradiance}`).join();
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 16);
  expect({ version: createHvac().spec.version, digest }).toEqual({ version: 1, digest: 'c38ed0ec6418d72e' });
});
