import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { combat } from '../../src/envs/combat/index.js';
import { foraging } from '../../src/envs/foraging/index.js';
import { hvac } from '../../src/envs/hvac/index.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { randomAction } from '../../src/envs/script.js';
import { resolveParams } from '../../src/envs/spec.js';
import { spread } from '../../src/envs/spread/index.js';
import { tabular } from '../../src/envs/tabular/index.js';
import { Random } from '../../src/random.js';

const prepare = (simulator, settings = {}) => simulator.prepare(simulator.schema.parse(settings));
const seeds = fc.integer({ min: 0, max: 2 ** 32 - 1 });

const plain = ({ observations, state, masks, ...rest }) => ({
  observations: observations.map((own) => Array.from(own)),
  state: Array.from(state),
  masks: masks?.map((own) => Array.from(own)),
  ...rest,
});
const viewOnly = ({ observations, state, masks }) => ({ observations, state, masks });

/** Plays up to `count` steps. Agents lean to their last legal action, so that units fight and players load. */
function play(env, view, count, seed, eachStep = () => {}) {
  const random = new Random(seed, 'actions');
  const steps = [];
  while (steps.length < count && (view.status ?? 'running') === 'running') {
    eachStep();
    const actions = env.spec.agents.map(({ actionCount }, agent) => {
      const mask = view.masks && Uint8Array.from(view.masks[agent]);
      return mask && random.uniform() < 0.5 ? mask.lastIndexOf(1) : randomAction(random, actionCount, mask);
    });
    steps.push((view = plain(env.step(actions))));
  }
  return steps;
}

/** An episode that has been played for `count` steps, or to the last step at which it is running. */
function underWay(createEnv, params, seed, count) {
  const env = createEnv();
  const first = plain(env.reset(seed, params));
  const steps = play(env, first, count, seed);
  if (steps.at(-1)?.status && steps.at(-1).status !== 'running') {
    return underWay(createEnv, params, seed, steps.length - 1);
  }
  return { env, view: viewOnly(steps.at(-1) ?? first) };
}

const CALM = [
  ['spread', prepare(spread, { agents: 4, landmarks: 2 }), { wind: 1, pushForce: 7 }],
  [
    'hvac',
    prepare(hvac, { cities: ['tucson', 'seattle'] }),
    { insulation: 2, outdoorOffset: 3, occupancy: 4 },
  ],
  [
    'foraging',
    prepare(foraging, { size: 5, players: 3, food: 4, cooperative: false }),
    { fog: 0.6, extraLevels: 2 },
  ],
  ['combat on 2s3z', prepare(combat), { startJitter: 2, enemyHealth: 1.3, enemyDamage: 0.7 }],
  ['combat on MMM2', prepare(combat, { map: 'MMM2' }), {}],
  ['tabular', prepare(tabular, { problem: 'garnet', garnet: { branching: 1 } }), {}],
];
const NOISY = [
  ['hvac with process noise', prepare(hvac), { processNoise: 0.2 }],
  ['combat with jitter and noise', prepare(combat), { startJitter: 2, positionNoise: 0.5 }],
  ['a random tabular problem', prepare(tabular, { problem: 'garnet' }), {}],
];

afterEach(() => vi.restoreAllMocks());

describe.each(CALM)('a restored copy of %s', (_name, createEnv, given) => {
  const params = resolveParams(createEnv().spec, given);

  it('goes on exactly as the original does, on a new instance and on a used one', () => {
    // The acting order is all that is random in a battle, so with a fixed order the copy must match.
    vi.spyOn(Random.prototype, 'shuffle').mockImplementation((items) => items);
    const used = createEnv();
    play(used, plain(used.reset(1, resolveParams(used.spec))), 30, 1);
    const property = fc.property(seeds, seeds, fc.nat(45), (seed, copySeed, count) => {
      const { env, view } = underWay(createEnv, params, seed, count);
      const snapshot = env.snapshot();
      const rest = JSON.stringify(play(env, view, 25, 5));
      for (const copy of [createEnv(), used]) {
        expect(plain(copy.restore(snapshot, copySeed, params))).toEqual(view);
        expect(JSON.stringify(play(copy, view, 25, 5)) === rest).toBe(true);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 8, examples: [[1, 2, 0]] });
  });
});

describe.each(NOISY)('a restored copy of %s', (_name, createEnv, given) => {
  const params = resolveParams(createEnv().spec, given);

  it('shows the same view, and then noise that depends on its seed alone', () => {
    const property = fc.property(seeds, fc.nat(10), (seed, count) => {
      const { env, view } = underWay(createEnv, params, seed, count);
      const snapshot = env.snapshot();
      const original = JSON.stringify(play(env, view, 40, 5));
      const copyOn = (instance, copySeed) => {
        expect(plain(instance.restore(snapshot, copySeed, params))).toEqual(view);
        return JSON.stringify(play(instance, view, 40, 5));
      };
      // Even the episode's own seed does not bring its noise back.
      const copy = copyOn(createEnv(), seed);
      expect(copy === original).toBe(false);
      expect(copyOn(env, seed) === copy).toBe(true);
      expect(copyOn(env, (seed + 1) >>> 0) === copy).toBe(false);
    });
    fc.assert(property, { seed: 1, numRuns: 4 });
  });
});

it('draws the acting order of a restored battle from its seed alone', () => {
  const createEnv = prepare(combat);
  const params = resolveParams(createEnv().spec);
  const { env, view } = underWay(createEnv, params, 7, 0);
  const snapshot = env.snapshot();
  const shuffle = vi.spyOn(Random.prototype, 'shuffle');
  // The order seldom shows in a few steps, so it is read where it is drawn.
  const nextOrder = (instance) => {
    play(instance, view, 1, 5);
    return shuffle.mock.lastCall[0].map((unit) => instance.battle.units.indexOf(unit)).join();
  };
  const copyOn = (instance, seed) => instance.restore(snapshot, seed, params) && nextOrder(instance);
  const original = nextOrder(env);
  expect(copyOn(env, 7)).toBe(copyOn(createEnv(), 7));
  expect(new Set([original, copyOn(env, 7), copyOn(env, 8)]).size).toBe(3);
});

it('keeps nothing of the seed in a snapshot, when two seeds start alike', () => {
  for (const createEnv of [prepare(combat), prepare(hvac, { days: [7, 7] }), prepare(tabular)]) {
    const [one, other] = [1, 2].map((seed) => underWay(createEnv, resolveParams(createEnv().spec), seed, 0));
    expect(one.env.snapshot()).toEqual(other.env.snapshot());
  }
});

describe.each([...CALM, ...NOISY])('snapshots of %s', (_name, createEnv, given) => {
  const params = resolveParams(createEnv().spec, given);

  it('change nothing in the episode', () => {
    const [watched, alone] = [createEnv(), createEnv()];
    const steps = play(watched, plain(watched.reset(3, params)), 30, 3, () => watched.snapshot().fill(9));
    expect(JSON.stringify(steps)).toBe(JSON.stringify(play(alone, plain(alone.reset(3, params)), 30, 3)));
  });

  it('are read at any offset, and refused at another length or with a number that is not finite', () => {
    const { env, view } = underWay(createEnv, params, 3, 4);
    const snapshot = env.snapshot();
    expect(plain(env.restore(Uint8Array.of(0, ...snapshot).subarray(1), 0, params))).toEqual(view);
    expect(() => env.restore(snapshot.subarray(8), 0, params)).toThrow(/has \d+ bytes/);
    for (let at = 0; at < snapshot.length / 8; at++) {
      const damaged = new Float64Array(snapshot.slice().buffer).fill(at % 2 ? NaN : Infinity, at, at + 1);
      expect(() => env.restore(new Uint8Array(damaged.buffer), 0, params)).toThrow(/damaged/);
    }
  });

  it('with any wrong number play on or fail cleanly, and leave nothing behind', async () => {
    const pool = new LocalPool(createEnv);
    const start = structuredClone(await pool.reset([{ seed: 3, params }]));
    const [snapshot] = await pool.snapshot([0]);
    const value = fc.oneof(fc.double(), fc.integer({ min: -2, max: 70 }));
    const property = fc.asyncProperty(fc.nat(snapshot.bytes.length / 8 - 1), value, async (at, wrong) => {
      const numbers = new Float64Array(snapshot.bytes.slice().buffer).fill(wrong, at, at + 1);
      try {
        const bytes = new Uint8Array(numbers.buffer);
        const { masks } = await pool.restore([{ snapshot: { ...snapshot, bytes }, seed: 0 }]);
        const first = pool.spec.agents.map(({ actionCount: count }, i) =>
          masks?.subarray(i * count).indexOf(1),
        );
        await pool.step(Int32Array.from(first));
      } catch (error) {
        expect(error.cause.constructor).toBe(Error);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
    expect(await pool.reset([{ seed: 3, params }])).toEqual(start);
  });
});
