/** Downloads the real weather with pip, and holds the simulator and the generator against it. */
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { CITIES, CLIMATES } from '../../src/envs/hvac/climates.js';
import { readEpw } from '../../src/envs/hvac/epw.js';
import { fetchWeather } from '../../src/envs/hvac/fetch-weather.js';
import { firstStepOf } from '../../src/envs/hvac/surroundings.js';
import { mean } from '../../src/statistics/statistics.js';
import { largestGap, monthlyStatistics, STATISTICS } from '../envs/hvac/monthly-statistics.js';
import { createHvac, scriptReturn } from '../envs/hvac/play.js';
import { scratchFolder } from '../support/cli.js';

const SCRIPTS = ['zero', 'thermostat', 'pi'];
const weatherDir = scratchFolder();

/** Each script's mean return over `days`. */
function meanReturns(settings: object, days: readonly number[]): number[] {
  const env = createHvac(settings);
  return SCRIPTS.map((script) =>
    mean(days.map((day) => scriptReturn(env, script, env.resetTo(firstStepOf(day))))),
  );
}

beforeAll(() => fetchWeather(weatherDir));

it('recognises the files that it wrote', async () => {
  expect((await fetchWeather(weatherDir)).map(({ status }) => status)).toEqual(CITIES.map(() => 'kept'));
});

// SustainGym's own mean returns over ten evenly spaced days.
it.each([
  { city: 'tucson', first: 10, stride: 20, returns: [-25319, -1522, -106] },
  { city: 'tucson', first: 208, stride: 16, returns: [-23777, -1389, -100] },
  { city: 'new-york', first: 10, stride: 20, returns: [-50211, -2890, -114] },
  { city: 'new-york', first: 208, stride: 16, returns: [-25869, -1526, -96] },
])('matches the scripted returns in $city from day $first', ({ city, first, stride, returns }) => {
  const days = Array.from({ length: 10 }, (_, i) => first + stride * i);
  expect(largestGap(meanReturns({ city, weatherDir }, days), returns)).toBeLessThan(1);
});

describe.each(CITIES)('%s', (city) => {
  it('is labelled as real weather of that city', () => {
    expect(createHvac({ city, weatherDir }).spec.labels).toEqual({ city, weather: 'real', days: '0-199' });
  });

  it('has the statistics in the climate table', () => {
    const year = readEpw(join(weatherDir, `${city}.epw`));
    const measured = monthlyStatistics(year);
    for (const key of STATISTICS) {
      expect(largestGap(measured[key], CLIMATES[city][key]), key).toBeLessThan(
        /sun/i.test(key) ? 0.51 : 0.0051,
      );
    }
    expect(Math.max(...year.irradiance)).toBe(CLIMATES[city].peakIrradiance);
  });

  it.each([
    [0, 199],
    [200, 364],
  ])('is about as hard on generated weather, on days %i to %i', (first, last) => {
    const days = Array.from({ length: last - first + 1 }, (_, i) => first + i);
    const real = meanReturns({ city, weatherDir }, days);
    const [zero, thermostat, pi] = meanReturns({ city }, days).map((value, i) =>
      Math.abs(value / real[i] - 1),
    );
    expect(Math.max(zero, thermostat)).toBeLessThan(0.06);
    // The PI rule's errors come from changes in the weather, and generated hours are smoother than real ones.
    expect(pi).toBeLessThan(0.12);
  });
});
