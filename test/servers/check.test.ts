import { describe, expect, it } from 'vitest';
import type { Env, EnvFactory, EnvSpec, Step } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { checkEnv, type CheckOptions } from '../../src/servers/check.js';
import { Walk } from './walk.js';

/** Every finding that is not a pass. Speed is left out, since it depends on the machine. */
async function complaints(createEnv: EnvFactory, options?: CheckOptions): Promise<string[]> {
  const findings = await checkEnv(new LocalPool(createEnv), options);
  const faults = findings.filter(({ name, outcome }) => outcome !== 'pass' && name !== 'speed');
  for (const { advice } of faults) expect(advice).toMatch(/\w+ \w+/);
  return faults.map(({ outcome, name, detail }) => `${outcome} ${name}: ${detail}`);
}

/** A walk whose steps are spoilt by `spoil`. */
function spoilt(spoil: (step: Step, steps: number) => Partial<Step>, spec?: Partial<EnvSpec>): EnvFactory {
  return () => {
    const walk = new Walk(spec);
    return {
      spec: walk.spec,
      reset: (seed, params) => walk.reset(seed, params),
      step(actions) {
        const step = walk.step(actions);
        return { ...step, ...spoil(step, step.observations[0][1]) };
      },
    };
  };
}

/** A walk that uses the seed that `choose` gives, in place of its own. */
function reseeded(choose: (seed: number) => number): Env {
  const walk = new Walk();
  return {
    spec: walk.spec,
    reset: (seed, params) => walk.reset(choose(seed), params),
    step: (actions) => walk.step(actions),
  };
}

describe('checkEnv', () => {
  it('passes a sound env on every count', async () => {
    expect(await complaints(() => new Walk())).toEqual([]);
    expect((await checkEnv(new LocalPool(() => new Walk()))).map(({ name }) => name)).toEqual([
      ...['shapes', 'finite values', 'rewards', 'masks', 'endings'],
      ...['seeds reproduce', 'clean reset', 'seeds differ', 'speed'],
    ]);
  });

  it.each<[RegExp, EnvFactory]>([
    [/^fail shapes: .*the state has 1 entries, but the spec says 2/, spoilt(() => ({ state: [0] }))],
    [/^warn shapes: .*no global state/, () => new Walk({ stateSize: undefined })],
    [
      /^fail finite values: .*step 2 .* the reward is NaN/,
      spoilt((_, steps) => ({ reward: steps < 2 ? 0 : NaN })),
    ],
    [/^fail finite values: .*state has -Infinity at entry 1/, spoilt(() => ({ state: [0, -Infinity] }))],
    [/^warn finite values: .* 3000000 /, spoilt(() => ({ state: [0, -3e6] }))],
    [/^warn rewards/, spoilt(() => ({ reward: 0 }))],
    [
      /^fail masks: .*agent 1 has no legal action/,
      spoilt(() => ({
        masks: [
          [1, 1, 1],
          [0, 0],
        ],
      })),
    ],
    [/^fail endings: .*the status is done/, spoilt(() => ({ status: 'done' as 'running' }))],
    [
      /^warn endings: .*right at the step limit of 12/,
      spoilt((_, steps) => ({ status: steps < 12 ? 'running' : 'terminated' })),
    ],
    [
      /^warn endings: Every episode terminated at step 4/,
      spoilt((_, steps) => ({ status: steps < 4 ? 'running' : 'terminated' })),
    ],
    [/^warn seeds differ/, () => reseeded(() => 1)],
    [/^fail playing: .*out of fuel/, spoilt(() => expect.fail('out of fuel'))],
  ])('reports %s', async (expected, createEnv) => {
    expect(await complaints(createEnv)).toEqual([expect.stringMatching(expected)]);
  });

  it('finds the step at which a seed stops reproducing', async () => {
    let calls = 0;
    const createEnv = spoilt((step, steps) => ({ reward: steps === 2 ? calls++ : step.reward }));
    expect(await complaints(createEnv)).toEqual([
      expect.stringMatching(/^fail seeds reproduce: .* from step 2 on/),
    ]);
  });

  it('finds an instance that remembers its first seed', async () => {
    const createEnv = (): Env => {
      let first: number | undefined;
      return reseeded((seed) => (first ??= seed));
    };
    expect(await complaints(createEnv)).toEqual([
      expect.stringMatching(/^fail clean reset: .* from the reset on/),
    ]);
  });

  it('stops following episodes that do not end', async () => {
    const endless = spoilt(() => ({ status: 'running' }), { stepLimit: 1_000_000 });
    expect(await complaints(endless, { maxSteps: 20 })).toEqual([
      'warn endings: No episode ended in the 20 steps that were followed.',
    ]);
  });
});
