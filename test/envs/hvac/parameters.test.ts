import { expect, it } from 'vitest';
import type { Params } from '../../../src/envs/env.js';
import { SMALL_OFFICE } from '../../../src/envs/hvac/building.js';
import { createHvac } from './play.js';

/** The state after one step at one action, with parameters set at the reset or at the step. */
function stateAfter(action: number, params: Params, { seed = 0, late = false, env = createHvac() } = {}) {
  env.reset(seed, late ? {} : params);
  return Array.from(env.step(new Int32Array(6).fill(action), late ? params : undefined).state!);
}
const heat = (state: number[]) =>
  SMALL_OFFICE.capacity.reduce((sum, capacity, zone) => sum + capacity * (state[zone] - 22), 0);
const idle = stateAfter(100, {});

it('half the power at twice the setting heats alike', () => {
  expect(stateAfter(160, { unitPower: 0.5 })).toEqual(stateAfter(130, {}));
});

it('ten people in each of five zones add 5 kW, less what leaks out within the step', () => {
  const watts = (heat(stateAfter(100, { occupancy: 10 })) - heat(idle)) / 300;
  expect(watts).toBeGreaterThan(4800);
  expect(watts).toBeLessThan(5000);
});

it('an outdoor offset is observed, and leaks in twice as fast through half the insulation', () => {
  const leak = (insulation: number) =>
    heat(stateAfter(100, { insulation, outdoorOffset: 10 })) - heat(stateAfter(100, { insulation }));
  expect(stateAfter(100, { outdoorOffset: 10 })[6]).toBeCloseTo(idle[6] + 10, 4);
  expect(leak(1) / 300 / (10 * SMALL_OFFICE.toOutdoors.reduce((a, b) => a + b))).toBeCloseTo(1, 1);
  expect(leak(0.5) / leak(1)).toBeCloseTo(2, 1);
});

it('process noise has the deviation that is asked for', () => {
  const env = createHvac();
  const errors = Array.from({ length: 200 }, (_, seed) => {
    const quiet = stateAfter(100, {}, { seed, env });
    return stateAfter(100, { processNoise: 0.3 }, { seed, env })
      .slice(0, 6)
      .map((value, zone) => value - quiet[zone]);
  }).flat();
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeCloseTo(0.3, 1.5);
});

it('a change in mid-episode acts at once, and does not outlast a reset', () => {
  const [env, params] = [createHvac(), { insulation: 0.3, unitPower: 2, occupancy: 4, outdoorOffset: -5 }];
  expect(stateAfter(120, params, { late: true, env })).toEqual(stateAfter(120, params));
  expect(stateAfter(100, {}, { env })).toEqual(idle);
});

it('with several cities, the seed or cityIndex picks one', () => {
  const env = createHvac({ cities: ['tucson', 'seattle'] });
  expect(stateAfter(100, { cityIndex: 1 }, { env })).toEqual(
    stateAfter(100, {}, { env: createHvac({ city: 'seattle' }) }),
  );
  const inTucson = Array.from({ length: 20 }, (_, seed) =>
    [-1, 0].map((cityIndex) => stateAfter(100, { cityIndex }, { seed, env })[6]),
  );
  expect(new Set(inTucson.map(([drawn, tucson]) => drawn === tucson)).size).toBe(2);
});
