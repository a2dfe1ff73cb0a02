import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Env } from '../../../src/envs/env.js';
import { actionOf } from '../../../src/envs/hvac/control.js';
import { CITIES, hvac, type City, type HvacSettings } from '../../../src/envs/hvac/index.js';
import { LocalPool } from '../../../src/envs/local-pool.js';
import { TRUNCATED } from '../../../src/envs/pool.js';
import { InputError } from '../../../src/errors.js';
import { validate } from '../../../src/validate.js';
import { testFolder } from '../../support/cli.js';
import { epwText, scratchFile } from './epw-text.js';
import { largestGap } from './monthly-statistics.js';
import { createHvac, scriptReturn } from './play.js';

interface Recording {
  day: number;
  weather: [hour: number, temperature: number, irradiance: number][];
  returns: Record<string, number>;
  episode: { actions: number[][]; states: number[][]; rewards: number[] };
}

/** A recording from SustainGym, and our env on the same day and weather. */
function recorded(city: City): Recording & { env: Env } {
  const path = new URL(`fixtures/${city}.json`, import.meta.url);
  const recording: Recording = JSON.parse(readFileSync(path, 'utf8'));
  const hours = new Map(recording.weather.map(([hour, ...values]) => [hour, values]));
  const weather = scratchFile(epwText({ values: (hour) => hours.get(hour) ?? [0, 0] }));
  return { ...recording, env: createHvac({ city, weather, days: [recording.day, recording.day] }) };
}

describe('against SustainGym', () => {
  it.each(['tucson', 'new-york'] as const)('replays an episode in %s', (city) => {
    const { env, episode } = recorded(city);
    expect(largestGap(env.reset(0, {}).state!, episode.states[0])).toBeLessThan(1e-5);
    expect(episode.actions).toHaveLength(env.spec.stepLimit);
    episode.actions.forEach((actions, t) => {
      const { state, observations, reward, status } = env.step(actions);
      const expected = episode.states[t + 1];
      const own = expected.slice(0, 6).flatMap((temperature) => [temperature, ...expected.slice(6)]);
      expect(largestGap(state!, expected)).toBeLessThan(2e-5);
      expect(
        largestGap(
          observations.flatMap((row) => Array.from(row)),
          own,
        ),
      ).toBeLessThan(2e-5);
      expect(Math.abs(reward - episode.rewards[t])).toBeLessThan(2e-4);
      expect(status).toBe(t < 287 ? 'running' : 'truncated');
    });
  });

  it.each(CITIES)('gives the scripted teams their returns in %s', (city) => {
    const { env, returns } = recorded(city);
    expect(scriptReturn(env, 'zero')).toBeCloseTo(returns.zero, 1);
    // A rounding difference can tip a controller to the next action, after which the two runs part a little.
    expect(scriptReturn(env, 'thermostat') / returns.thermostat).toBeCloseTo(1, 3);
    expect(scriptReturn(env, 'pi') / returns.pi).toBeCloseTo(1, 2);
  });
});

describe('episodes', () => {
  it('draws every day of env.days from the seed, and no other', () => {
    // An episode may start up to an hour early, so each day's mark does too.
    const weather = scratchFile(epwText({ values: (hour) => [Math.floor((hour + 2) / 24) / 10, 0] }));
    const env = createHvac({ weather, days: [100, 109] });
    const days = Array.from({ length: 200 }, (_, seed) => Math.round(10 * env.reset(seed, {}).state![6]));
    expect(new Set(days)).toEqual(new Set([100, 101, 102, 103, 104, 105, 106, 107, 108, 109]));
    // That file has no sun at all.
    expect(env.reset(0, {}).state![8]).toBe(0);
  });

  it("runs from the year's last step into its first", () => {
    const env = createHvac({ weather: scratchFile(epwText({ values: (hour) => [hour < 24 ? -5 : 7, 0] })) });
    env.resetTo(8759 * 12 - 1);
    expect([0, 1].map(() => env.step(Array(6).fill(100)).state![6])).toEqual([7, -5]);
  });

  it('leaves no trace of an unfinished episode', () => {
    const used = createHvac();
    used.reset(1, {});
    for (let t = 0; t < 20; t++) used.step([199, 0, 199, 0, 199, 0]);
    expect(scriptReturn(used, 'pi')).toBe(scriptReturn(createHvac(), 'pi'));
  });

  it('plays independent episodes in a pool', async () => {
    const createEnv = hvac.prepare(hvac.schema.parse({ days: [0, 364] }));
    const pool = new LocalPool(createEnv);
    let frame = await pool.reset([{ seed: 1 }, { seed: 2 }]);
    const totals = [0, 0];
    for (let t = 0; t < 288; t++) {
      frame = await pool.step(new Int32Array(12).fill(100));
      frame.rewards.forEach((reward, episode) => (totals[episode] += reward));
    }
    expect([...frame.status]).toEqual([TRUNCATED, TRUNCATED]);
    const alone = createEnv();
    expect(totals).toEqual([1, 2].map((seed) => scriptReturn(alone, 'zero', alone.reset(seed, {}))));
    expect(totals[0]).not.toBe(totals[1]);
  });

  it('rounds a control to the nearest action that exists', () => {
    expect([-3, -1, -0.006, 0, 0.004, 0.99, 3].map(actionOf)).toEqual([0, 0, 99, 100, 100, 199, 199]);
  });
});

describe('the choice of weather', () => {
  const constant = (temperature: number, station?: [string, number, number]): string =>
    epwText({ values: () => [temperature, 0], station });
  const outdoor = (env: Env): number => env.reset(0, {}).state![6];
  const shifted = (name: string, settings: object): HvacSettings =>
    hvac.shifts[name].settings!(hvac.schema.parse(settings));

  it('is generated by default', () => {
    expect(createHvac().spec.labels).toEqual({ city: 'tucson', weather: 'generated', days: '0-199' });
  });

  it("takes the file before the folder, and the folder's file in another city", () => {
    const weatherDir = testFolder();
    writeFileSync(join(weatherDir, 'tampa.epw'), constant(31, ['Tampa airport', 28, -82.5]));
    const settings = { weather: scratchFile(constant(5)), weatherDir };
    expect(outdoor(createHvac(shifted('tucson', settings)))).toBe(5);
    const moved = createHvac(shifted('tampa', settings));
    expect(outdoor(moved)).toBe(31);
    expect(moved.spec.labels).toEqual({ city: 'tampa', weather: 'real', days: '0-199' });
  });

  it("leaves one city's file behind, and says that the new weather is generated", () => {
    const moved = createHvac(shifted('new-york', { weather: scratchFile(constant(5)), days: [3, 9] }));
    expect(moved.spec.labels).toEqual({ city: 'new-york', weather: 'generated', days: '3-9' });
  });

  it('keeps the city and its file in the held-out season', () => {
    const settings = { city: 'tampa', weather: '/tampa.epw' };
    expect(shifted('held-out-season', settings)).toEqual({ ...settings, days: [200, 364] });
  });

  it.each([
    ['Kennedy', 40.65, -73.8],
    ['El Paso', 31.77, -106.5],
    ['Nowhere', NaN, NaN],
  ])('names the station %s, which is not near the city', (...station) => {
    const { labels } = createHvac({ weather: scratchFile(constant(5, station)) }).spec;
    expect(labels).toEqual({ city: 'tucson', weather: 'real', station: station[0], days: '0-199' });
  });

  it('says how many hours were filled in', () => {
    const weather = scratchFile(epwText({ values: (hour) => [hour === 50 ? 99.9 : 5, 0] }));
    expect(createHvac({ weather }).spec.labels?.filledHours).toBe('1');
  });

  it('never falls back when a file is missing', () => {
    const weatherDir = testFolder();
    expect(() => createHvac({ weatherDir })).toThrow(/tucson\.epw.*phalanx weather/s);
    writeFileSync(join(weatherDir, 'tucson.epw'), constant(5));
    expect(() => createHvac({ weatherDir, weather: join(weatherDir, 'other.epw') })).toThrow(InputError);
  });
});

it.each([
  [{ days: [200, 100] }, /days: the first day must not come after the last/],
  [{ days: [400, 600] }, /days\.0 cannot be 400/],
  [{ days: '0-199' }, /expected \[first, last\]/],
  [{ days: [7] }, /expected \[first, last\]/],
  [{ city: 'newyork' }, /Did you mean "new-york"/],
])('refuses the settings %j', (settings, message) => {
  expect(() => validate(hvac.schema, settings)).toThrow(message);
});
