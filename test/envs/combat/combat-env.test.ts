import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { combat } from '../../../src/envs/combat/index.js';
import { loadScenario } from '../../../src/envs/combat/scenario.js';
import { attackScript } from '../../../src/envs/combat/scripts.js';
import type { Env, Params } from '../../../src/envs/env.js';
import { resolveParams } from '../../../src/envs/spec.js';
import { begin, play, randomPolicy, scenarioOf, scriptedPolicy } from './arena.js';

/** A digest of the given parts of a random episode. */
function digest(env: Env, seed: number, params: Params, part: 'observations' | 'state'): string {
  const hash = createHash('sha256');
  for (const step of play(env, randomPolicy(0), seed, params)) {
    for (const values of part === 'state' ? [step.state] : step.observations)
      hash.update(values as Float32Array);
    hash.update(String(step.reward));
  }
  return hash.digest('hex');
}

describe('the outcome', () => {
  test('is a win even if the last ally dies with the last enemy', () => {
    const { env } = begin(scenarioOf([['baneling', 10, 16]], [['post', 10.9, 16]]));
    expect(env.step([6])).toMatchObject({ reward: 20, status: 'terminated', figures: { won: 1 } });
    expect(() => env.step([0])).toThrow('No battle is in play');
  });

  test('is a loss when no ally is left, at no cost, even on the last step', () => {
    const { env } = begin(scenarioOf([['marine', 10, 16]], [['baneling', 10.9, 16], ['post', 30, 16]], { stepLimit: 1 })); // prettier-ignore
    const banelingHealth = (30 * 20) / (200 + 40 + 55);
    const reward = expect.closeTo(banelingHealth, 12);
    expect(env.step([1])).toMatchObject({ reward, status: 'terminated', figures: { won: 0 } });
  });

  test('is open while only medivacs are left, until the limit truncates it', () => {
    const { env } = begin(scenarioOf([['medivac', 10, 16]], [['medivac', 12, 16]], { stepLimit: 2 }));
    expect(env.step([1])).toMatchObject({ status: 'running', figures: undefined });
    expect(env.step([1])).toMatchObject({ status: 'truncated', figures: { won: 0 } });
  });
});

test.each([0, 6, 99, -1, 1.5])('the unavailable action %d is an error', (action) => {
  expect(() => begin('3m').env.step([1, action, 1])).toThrow(`Action ${action} is not available to agent 1.`);
});

test.each(['2s3z', '1c3s5z', 'MMM'])('on %s a seed fixes the episode, whatever was played before', (map) => {
  const params = { positionNoise: 0.1, startJitter: 1 };
  const { env } = begin(map);
  const policy = scriptedPolicy(attackScript(loadScenario(map), 'weakest'));
  for (const part of ['observations', 'state'] as const) {
    const fresh = digest(begin(map).env, 5, params, part);
    let steps = 0;
    for (const step of play(env, policy, 9, { enemyHealth: 2, enemyDamage: 2, positionNoise: 1 })) {
      // One episode is dropped in the thick of the fight, and one is played out.
      if (part === 'state' && step.reward > 0 && ++steps === 6) break;
    }
    expect(digest(env, 5, params, part)).toBe(fresh);
    expect(digest(env, 6, params, part)).not.toBe(fresh);
  }
});

describe('positionNoise', () => {
  test('leaves the battle as it is', () => {
    const { env } = begin('2s3z');
    expect(digest(env, 1, { positionNoise: 1 }, 'state')).toBe(digest(env, 1, {}, 'state'));
  });

  test("is Gaussian on seen enemies' Δx and Δy only, and can change in mid-episode", () => {
    const scenario = scenarioOf(
      [
        ['post', 10, 16],
        ['post', 11, 16],
      ],
      [
        ['post', 14, 18],
        ['post', 30, 16],
      ],
      { stepLimit: 1000 },
    );
    const { env, view } = begin(scenario);
    const clean = Array.from(view.observations[0]);
    const noisy = resolveParams(env.spec, combat.shifts['position-noise'].params);
    const errors = Array.from({ length: 800 }, (_, step) => {
      const { observations } = env.step([1, 1], step === 0 ? noisy : undefined);
      return clean.map((value, feature) => observations[0][feature] - value);
    });
    const meanOf = (value: (error: number[]) => number): number =>
      errors.reduce((sum, error) => sum + value(error), 0) / errors.length;
    const deviations = clean.map((_, feature) => Math.sqrt(meanOf((error) => error[feature] ** 2)));
    // The standard error of a deviation is 0.019.
    expect(deviations).toEqual(
      clean.map((_, feature) => ([6, 7].includes(feature) ? expect.closeTo(0.75, 1) : 0)),
    );
    expect(Math.abs(meanOf((error) => error[6]))).toBeLessThan(0.09);
    expect(Math.abs(meanOf((error) => error[6] * error[7]))).toBeLessThan(0.07);
    expect(Array.from(env.step([1, 1], resolveParams(env.spec)).observations[0])).toEqual(clean);
  });
});

test('enemyHealth and enemyDamage scale the enemy alone', () => {
  const duel = scenarioOf([['marauder', 10, 16]], [['stalker', 14, 16]]);
  const { env } = begin(duel, { enemyHealth: 1.5, enemyDamage: 2 });
  const { reward } = env.step([6]);
  const [marauder, stalker] = env.battle.units;
  expect([marauder.health, stalker.health, stalker.shield]).toEqual([125 - 35, 120, 100]);
  expect(reward).toBeCloseTo((20 * 20) / (200 + 10 + 240), 12);
});

test('startJitter moves units within its bound, on open ground and clear of each other', () => {
  const shifts: number[] = [];
  for (let seed = 0; seed < 20; seed++) {
    const { units } = begin('11m', { startJitter: 2 }, seed).env.battle;
    shifts.push(...units.flatMap(({ x, y, placement }) => [x - placement.start.x, y - placement.start.y]));
    expect(units.some((a) => units.some((b) => a !== b && a.isWithin(0.75, b)))).toBe(false);
    const cornered = begin(scenarioOf([['post', 0, 8]], [['post', 31.9, 23.9]]), { startJitter: 6 }, seed);
    const [ally, enemy] = cornered.env.battle.units;
    expect(Math.min(ally.x, ally.y - 8, 32 - enemy.x, 24 - enemy.y)).toBeGreaterThanOrEqual(0);
  }
  expect([Math.min(...shifts), Math.max(...shifts)]).toEqual([expect.closeTo(-2, 1), expect.closeTo(2, 1)]);
});

test.each(Object.entries(combat.shifts))('the shift %s changes what agents see', (_name, { params = {} }) => {
  const { env } = begin('2s3z');
  expect(digest(env, 1, params, 'observations')).not.toBe(digest(env, 1, {}, 'observations'));
});
