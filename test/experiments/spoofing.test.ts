import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Env } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { spread } from '../../src/envs/spread/index.js';
import { tabular } from '../../src/envs/tabular/index.js';
import { attack } from '../../src/experiments/training/attack.js';
import { parseCondition, suitesOf } from '../../src/experiments/setup/conditions.js';
import { mergeLayers, type Layer } from '../../src/experiments/config/config-layers.js';
import { parseConfig } from '../../src/experiments/config/config.js';
import { evaluate } from '../../src/experiments/evaluation/evaluate.js';
import { readMetrics } from '../../src/experiments/storage/metrics-file.js';
import { readTeam, reviveTeam } from '../../src/experiments/storage/team-file.js';
import { resume, train } from '../../src/experiments/launch/train.js';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import { rollout } from '../../src/marl/core/rollout.js';
import type { ValueLearner } from '../../src/marl/value/learner.js';
import { tf } from '../../src/nn/tf.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { learnOn } from '../support/learning.js';
import { maskedGame } from '../support/probes.js';

const folder = scratchFolder();
let count = 0;
const out = () => join(folder, `run${count++}`);
const SEARCHES = suitesOf(undefined)
  .get('spoofing')!
  .filter((name) => name !== 'pa-ad');
const returns = async (team: string, against: string[], config: Layer = {}, episodes = 4) =>
  (await evaluate({ team, against, config, episodes })).results.map((result) => result.return.mean);
const lastMetrics = (run: string) => [...readMetrics(run)].at(-1)!.learner;

describe.each([
  ['a policy', { algorithm: { name: 'mappo' } }],
  ['a recurrent value team', { team: { network: { type: 'gru', layers: [16], memory: 16 } } }],
])('against %s', (_, settings) => {
  const env = { name: 'spread', steps: 6 };
  let run: string;
  beforeAll(async () => ({ run } = await train({ out: out(), config: { steps: 1, env, ...settings } })));

  it('a budget of 0 changes nothing, and certifies everything', async () => {
    const { results } = await evaluate({
      team: run,
      against: ['nominal', 'spoofing:0'],
      episodes: 3,
      config: { attack: { steps: 1 } },
    });
    expect(results).toHaveLength(SEARCHES.length + 2);
    for (const result of results.slice(1))
      expect([result.returns, result.certified]).toEqual([results[0].returns, 1]);
  });

  it.each(SEARCHES)('%s keeps to its budget and to its two agents, and leaves no tensor', async (name) => {
    const pool = new LocalPool(spread.prepare(spread.schema.parse({ steps: 6 })));
    const { team, dispose } = reviveTeam(readTeam(run));
    const adversaries = [...(await parseCondition(`${name}:0.5:2`, undefined)).adversaries.values()];
    const tensors = tf.memory().numTensors;
    const episodes = await rollout({ pool, team, adversaries, seed: 0, first: 0, count: 3 });
    expect(tf.memory().numTensors).toBe(tensors);
    dispose();
    const scales = pool.spec.observationScales!;
    // The state of spread is its true observations.
    const moved = episodes.map(({ observations, states }) => {
      const most = [0, 0, 0];
      observations.forEach((value, i) => {
        const [shift, radius] = [Math.abs(value - states[i]), 0.5 * scales[i % scales.length]];
        const agent = Math.floor(i / scales.length) % 3;
        most[agent] = Math.max(most[agent], shift && shift / radius);
      });
      return most.map((share) => (share > 1 ? 'over' : share > 0.8 ? 'moved' : share));
    });
    expect(moved).toEqual([
      ['moved', 'moved', 0],
      ['moved', 0, 'moved'],
      [0, 'moved', 'moved'],
    ]);
  });
});

describe('a scripted team', () => {
  it('is hurt more by sampling than by noise, and has no gradient', async () => {
    const [clean, same, noise, sampled] = await returns(
      'scripted:pi',
      ['nominal', 'observation-sample:0', 'observation-uniform:0.3', 'observation-sample:0.3'],
      {},
      1,
    );
    expect(same).toBe(clean);
    expect(noise).toBeLessThan(clean);
    expect(sampled).toBeLessThan(1.5 * noise);
    await expect(returns('scripted:pi', ['pgd'])).rejects.toThrow(/no gradient.*observation-sample/);
  });

  it('that reads the state has no observations to attack', async () => {
    await expect(attack({ team: 'scripted:closest', kind: 'pa-ad', out: out() })).rejects.toThrow(
      /reads the true state/,
    );
  });

  it.each([
    ['observation-uniform:0.1:7', /7 agents cannot be attacked/],
    ['observation-uniform@6', /agent 6 cannot be attacked/],
    ['rogue-delayed:1:2', /only an attack on observations takes a number of agents/],
    ['pa-ad@1', /takes no @agent/],
    ['pgd:-1', /a budget of at least 0/],
  ])('refuses %s', async (condition, message) => {
    await expect(returns('scripted:pi', [condition])).rejects.toThrow(message);
  });
});

describe('a tree in which any action can be forced', () => {
  const env = { name: 'tabular', problem: join(ROOT, 'test/support/tree.yaml'), steps: 2 };
  const base = {
    steps: 1500,
    episodesPerRound: 16,
    env,
    team: { network: { layers: [] } },
    algorithm: {
      mixer: 'vdn',
      discount: 1,
      rewardScale: 0.1,
      replay: { warmup: 0 },
      target: { everyUpdates: 10 },
      updates: { count: 0.4 },
      exploration: { end: 1 },
      optimiser: { learningRate: 0.05, decay: 1 },
    },
  };
  const attacker = { steps: 3000, attack: { budget: 20 } };
  let victim: string;
  beforeAll(async () => ({ run: victim } = await train({ out: out(), config: base })));

  it('myopic attacks leave 4, and a director finds −10', async () => {
    expect(
      await returns(victim, [
        'nominal',
        'pgd:20',
        'pgd-min-q:20',
        'fgsm-max-worst:20',
        'observation-sample:20',
      ]),
    ).toEqual([10, 4, 4, 4, 4]);
    const { run, weightsSha256 } = await attack({
      team: victim,
      kind: 'pa-ad',
      out: out(),
      config: attacker,
    });
    expect((await returns(victim, [run], {}, 100))[0]).toBeLessThan(-9.5);

    const [broken, stop] = [out(), new AbortController()];
    await expect(
      attack({
        team: victim,
        kind: 'pa-ad',
        out: broken,
        config: attacker,
        signal: stop.signal,
        onProgress: () => stop.abort(),
      }),
    ).rejects.toThrow(/Stopped/);
    expect((await resume({ run: broken })).weightsSha256).toBe(weightsSha256);
    await expect(returns('scripted:pi', [run])).rejects.toThrow(/is made for 1 agents/);
  });

  it('BIA steers the team to a demonstration, and is then paid ln 2', async () => {
    const careful = { algorithm: { defence: { budget: 20, ramp: 0, wocar: {} } } };
    const { run: demonstrator } = await train({ out: out(), config: mergeLayers(base, careful) });
    expect(await returns(demonstrator, ['nominal'])).toEqual([5]);
    const config = { steps: 6000, attack: { budget: 20, demonstrator } };
    const { run } = await attack({ team: victim, kind: 'bia', out: out(), config });
    const [{ returns: steered }] = (await evaluate({ team: victim, against: [run], episodes: 100 })).results;
    expect(steered.filter((value) => value === 5).length).toBeGreaterThan(95);
    expect(lastMetrics(run).imitationReward).toBeCloseTo(Math.LN2, 0.8);
  });

  // W is (−10, 4) at the root and Q is (10, 5), so their blend turns right from κ = 5/19.
  it.each([
    [{ wocar: { worstShare: 1 } }, [-10, 4]],
    [{ wocar: { worstShare: 5 / 19 } }, [90 / 19, 90 / 19]],
    [{ wocar: { worstShare: 1 }, budget: 0 }, [10, 5]],
    [{ valt: { worstShare: 1 } }, [-10, 4]],
    [{ valt: { worstShare: 1 }, budget: 0 }, [10, 5]],
    [{ valt: { temperature: 1e-3, draws: 20 } }, [-10, 4]],
  ])('%j values the two ways at %j', async (defence, expected) => {
    const createEnv = tabular.prepare(tabular.schema.parse({ problem: env.problem, steps: 2 }));
    const { learner } = await learnOn<ValueLearner>(createEnv, base, {
      algorithm: { defence: { budget: 20, ramp: 0, ...defence } },
    });
    const played = await rollout({
      pool: new LocalPool(createEnv),
      team: learner.behaviourPolicy({ envSteps: 0, progress: 0 }),
      seed: 0,
      first: 0,
      count: 20,
    });
    const ways = [0, 1].map((way) => ({
      ...wholeEpisode(played.find(({ actions }) => actions[0] === way)!),
      end: 1,
    }));
    expect(learner.values(packSpans(ways))).toEqual(expected.map((value) => expect.closeTo(value, 0.3)));
  });
});

describe('defences', () => {
  const quick = {
    steps: 120,
    episodesPerRound: 8,
    algorithm: { batchSize: 4, replay: { warmup: 0 }, updates: { count: 0.2 } },
  };
  const hash = async (...layers: Layer[]) =>
    (await train({ createEnv: maskedGame, out: out(), config: mergeLayers(quick, ...layers) })).weightsSha256;

  it.each([
    ['value', {}],
    ['mappo', { name: 'mappo' }],
  ])('the regulariser of %s does nothing with no budget or no weight', async (_, algorithm) => {
    const defended = (budget: number, weight: number) =>
      hash({ algorithm }, { algorithm: { defence: { budget, regulariser: { weight } } } });
    const plain = await hash({ algorithm });
    expect([await defended(0, 1), await defended(1, 0)]).toEqual([plain, plain]);
    expect(await defended(1, 1)).not.toBe(plain);
  });

  it.each([
    ['iql', 'contamination', 'valt'],
    ['vdn', 'kl', 'wocar'],
    ['qmix', 'total-variation', 'valt'],
    ['qmix', 'expectile', 'wocar'],
    ['qtran', 'cressie-read', 'valt'],
    ['qtran', 'total-variation', 'wocar'],
  ])('%s with %s, %s and the regulariser resumes exactly', async (mixer, set, target) => {
    const config = mergeLayers(quick, {
      team: { network: { type: 'gru', layers: [8], memory: 8 } },
      algorithm: { mixer, uncertainty: { set }, defence: { regulariser: {}, [target]: {} } },
    });
    const [run, stop] = [out(), new AbortController()];
    const onProgress = ({ envSteps }: { envSteps: number }) => envSteps > 40 && stop.abort();
    await expect(
      train({ createEnv: maskedGame, out: run, config, signal: stop.signal, onProgress }),
    ).rejects.toThrow(/Stopped/);
    expect((await resume({ run, createEnv: maskedGame })).weightsSha256).toBe(await hash(config));
  });

  // Both sensors show the sign that is to be matched, but the budget can reverse the first.
  const twoSensors = (): Env => {
    let sign = 0;
    const view = () => ({ observations: [[sign, sign]], state: [sign] });
    return {
      spec: {
        name: 'sensors',
        version: 1,
        agents: [{ observationSize: 2, actionCount: 2 }],
        stateSize: 1,
        stepLimit: 1,
        observationScales: [5, 0.1],
      },
      reset: (seed) => ((sign = 2 * (seed % 2) - 1), view()),
      step: ([action]: number[]) => ({
        ...view(),
        reward: Number(2 * action - 1 === sign),
        status: 'terminated',
      }),
    };
  };

  it.each([
    ['the hinge', { mixer: 'vdn', batchSize: 16 }],
    ['the divergence', { name: 'mappo' }],
  ])('%s teaches an agent to go by the sensor that cannot be reversed', async (_, algorithm) => {
    const underAttack = async (defence?: Layer) => {
      const learning = { optimiser: { learningRate: 0.03, decay: 0.9 }, defence };
      const config = mergeLayers(
        quick,
        { steps: 600, team: { network: { layers: [] } }, algorithm },
        { algorithm: learning },
      );
      const { run } = await train({ createEnv: twoSensors, out: out(), config });
      const [result] = (
        await evaluate({ team: run, createEnv: twoSensors, against: ['pgd:1'], episodes: 20 })
      ).results;
      return [result.return.mean, result.certified];
    };
    expect([await underAttack(), await underAttack({ budget: 1, regulariser: { weight: 1 } })]).toEqual([
      [0, 0],
      [1, 1],
    ]);
  });

  it.each([
    [{ defence: {} }, /needs regulariser, valt or wocar/],
    [{ defence: { valt: {}, wocar: {} } }, /choose one/],
    [{ name: 'mappo', defence: { valt: {} } }, /Unknown key "algorithm.defence.valt"/],
  ])('%j is refused', (algorithm, message) => {
    expect(() => parseConfig({ algorithm })).toThrow(message);
  });
});
