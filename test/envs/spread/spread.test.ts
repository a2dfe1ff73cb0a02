import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Params, View } from '../../../src/envs/env.js';
import { LocalPool } from '../../../src/envs/local-pool.js';
import { resolveParams } from '../../../src/envs/spec.js';
import { spread } from '../../../src/envs/spread/index.js';
import { SpreadEnv, type SpreadStart } from '../../../src/envs/spread/spread-env.js';
import { Random } from '../../../src/random.js';

interface Recording {
  settings: object;
  start: SpreadStart;
  actions: number[][];
  observations: number[][][];
  rewards: number[];
}

const create = (settings: object = {}): SpreadEnv => new SpreadEnv(spread.schema.parse(settings));
const DEFAULTS = resolveParams(create().spec);

function startAt(
  agents: number[],
  landmarks: number[],
  settings: object = {},
  params: Params = {},
): SpreadEnv {
  const env = create({ agents: agents.length / 2, landmarks: landmarks.length / 2, ...settings });
  env.resetTo({ agents, landmarks }, { ...DEFAULTS, ...params });
  return env;
}

function expectClose(actual: ArrayLike<number>, expected: number[]): void {
  expect(actual).toHaveLength(expected.length);
  expect(Math.max(...expected.map((value, i) => Math.abs(actual[i] - value)))).toBeLessThan(1e-6);
}

it.each(['three-agents', 'five-agents'])('replays the episode %s of MPE2', (name) => {
  const path = new URL(`fixtures/${name}.json`, import.meta.url);
  const { settings, start, actions, observations, rewards }: Recording = JSON.parse(
    readFileSync(path, 'utf8'),
  );
  const env = create(settings);
  const check = (view: View, t: number): void => {
    observations[t].forEach((expected, agent) => expectClose(view.observations[agent], expected));
    expectClose(view.state!, observations[t].flat());
  };
  check(env.resetTo(start, DEFAULTS), 0);
  actions.forEach((chosen, t) => {
    const step = env.step(chosen);
    check(step, t + 1);
    expect(step.reward).toBeCloseTo(rewards[t], 7);
    expect(step.status).toBe(t < actions.length - 1 ? 'running' : 'truncated');
  });
});

describe('worked by hand', () => {
  it.each([
    // The landmark is 1 from the nearest of three agents, and two of them touch.
    [{}, -0.5 * 3 - 0.5 * 2],
    [{ localRatio: 0.25, collisionPenalty: 4 }, -0.75 * 3 - 0.25 * 4 * 2],
    [{ selfCollision: true }, -0.5 * 3 - 0.5 * 5],
  ])('rewards the team with %j', (settings, reward) => {
    expect(startAt([0, 0, 0.2, 0, 5, 5], [0, 1], settings).step([0, 0, 0]).reward).toBeCloseTo(reward, 12);
  });

  it('applies no force between agents on the same spot', () => {
    const { observations } = startAt([1, 2, 1, 2], [0, 0]).step([0, 0]);
    expectClose(observations[0], [0, 0, 1, 2, -1, -2, 0, 0, 0, 0]);
  });

  it('follows a change of push and wind in mid-episode, and keeps it', () => {
    const env = startAt([0, 0], [0, 0], {}, spread.shifts['weak-push'].params);
    expectClose(env.step([4]).state!, [0, 0.25, 0, 0, 0, 0]);
    expectClose(env.step([3], { pushForce: 10, wind: 2 }).state!, [0.2, -0.8125, 0, 0.025, 0, -0.025]);
    expect(env.step([0]).state![0]).toBeCloseTo(0.35, 6);
  });
});

it('conserves momentum in collisions, whatever their depth', () => {
  const crowd = fc.array(fc.double({ min: -0.2, max: 0.2, noNaN: true }), { minLength: 8, maxLength: 8 });
  const property = fc.property(crowd, (agents) => {
    const { observations } = startAt(agents, [0, 0]).step([0, 0, 0, 0]);
    for (const axis of [0, 1])
      expect(observations.reduce((sum, row) => sum + row[axis], 0)).toBeCloseTo(0, 5);
  });
  fc.assert(property, { seed: 1 });
});

// The original's mean and deviation over 300 episodes of random play.
it.each([
  [25, -82.7, 24.5],
  [50, -180.2, 51],
])("gives random play the original's return over %i steps", (steps, mean, deviation) => {
  const env = create({ steps });
  const random = new Random(1);
  const episodes = 2000;
  let total = 0;
  for (let seed = 0; seed < episodes; seed++) {
    env.reset(seed, DEFAULTS);
    for (let t = 0; t < steps; t++) total += env.step([0, 1, 2].map(() => random.integer(5))).reward;
  }
  expect(Math.abs(total / episodes - mean)).toBeLessThan(3 * deviation * Math.sqrt(1 / 300 + 1 / episodes));
});

it('depends on the seed alone, and not on the last episode', () => {
  const [used, fresh] = [create({ steps: 2 }), create({ steps: 2 })];
  const first = Array.from(used.reset(1, { pushForce: 9, wind: 3 }).state!);
  used.step([1, 2, 3]);
  expect(used.reset(2, DEFAULTS)).toEqual(fresh.reset(2, DEFAULTS));
  expect(Array.from(used.reset(2, DEFAULTS).state!)).not.toEqual(first);
  expect(used.step([4, 1, 0])).toEqual(fresh.step([4, 1, 0]));
});

it('has a score only in the 50-step default set-up', () => {
  expect(create({ steps: 50, landmarks: 3 }).spec.score).toEqual({ zero: -189, one: -47 });
  const changes = [
    { steps: 25 },
    { agents: 4 },
    { landmarks: 2 },
    { localRatio: 0 },
    { collisionPenalty: 2 },
    { selfCollision: true },
  ];
  for (const change of changes) expect(create({ steps: 50, ...change }).spec.score).toBeUndefined();
});

it.each(Object.keys(spread.shifts))('moves differently in a pool under %s', async (name) => {
  const pool = new LocalPool(spread.prepare(spread.schema.parse({})));
  await pool.reset([{ seed: 1 }, { seed: 1, params: spread.shifts[name].params }]);
  const { states } = await pool.step(new Int32Array(6).fill(2));
  expect(states.subarray(0, 54)).not.toEqual(states.subarray(54));
});
