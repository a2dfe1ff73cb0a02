import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { attack, evaluate, loadTeam, resume, train } from '../../src/api/index.js';
import type { Env } from '../../src/envs/env.js';
import { mergeLayers } from '../../src/experiments/config/config-layers.js';
import { readMetrics } from '../../src/experiments/storage/metrics-file.js';
import { SIMULATORS } from '../../src/experiments/config/simulators.js';
import { tf } from '../../src/nn/tf.js';
import { fingerprint, scratchFolder } from '../support/cli.js';
import { maskedGame } from '../support/probes.js';

const folder = scratchFolder();
let runs = 0;
const fresh = () => join(folder, `run-${runs++}`);
const small = {
  steps: 1500,
  team: { network: { layers: [8] } },
  attacker: { layers: [8], critic: { layers: [8] }, epochs: 2 },
  batpal: { types: 2, belief: { width: 8, updates: 1 } },
};
const ppo = { algorithm: { name: 'mappo', epochs: 1, critic: { layers: [8] } } };
const value = {
  algorithm: { batchSize: 4, replay: { steps: 400, warmup: 0, window: 4 }, updates: { count: 0.25 } },
};
const weights = (run: string) => fingerprint(run).filter((file) => /^(team|attacker|reference)/.test(file));

/**
 * Two agents each keep one of two posts, for 1 a post and step. A post that both keep pays 1.6. An agent that
 * plays 2 leaves, and one that plays 3 wrecks the other's work. Each sees what the other did last.
 */
function posts(): Env {
  const view = (last: ArrayLike<number>) => ({
    observations: [1, 0].map((other) => [0, 1, 2, 3].map((action) => Number(last[other] === action))),
  });
  const agent = { observationSize: 4, actionCount: 4 };
  return {
    spec: { name: 'posts', version: 1, agents: [agent, agent], stepLimit: 10 },
    reset: () => view([-1, -1]),
    step(actions) {
      const kept = [0, 1].filter((post) => actions[0] === post || actions[1] === post).length;
      const reward = actions[0] === 3 || actions[1] === 3 ? 0 : actions[0] === actions[1] ? 1.6 * kept : kept;
      return { ...view(actions), reward, status: 'running' };
    },
  };
}

describe('a run with adversary types resumes exactly', () => {
  it.each([
    ['MAPPO', ppo],
    [
      'QTRAN with total variation',
      mergeLayers(value, { algorithm: { mixer: 'qtran', uncertainty: { set: 'total-variation' } } }),
    ],
    ['fixed types', mergeLayers(ppo, { batpal: { attackers: 'fixed', stealth: [0.5, 1] } })],
  ])('from every stage, for %s', async (_, layer) => {
    const config = mergeLayers(small, layer);
    const whole = await train({ config, createEnv: maskedGame, out: fresh() });
    const run = fresh();
    for (const stage of [0, 1, 2, 3]) {
      const controller = new AbortController();
      const hooks = {
        createEnv: maskedGame,
        signal: controller.signal,
        onProgress: ({ learner }) => void (learner.stage === stage && controller.abort()),
      };
      await expect(
        stage === 0 ? train({ ...hooks, config, out: run }) : resume({ ...hooks, run }),
      ).rejects.toThrow(/Stopped/);
    }
    expect((await resume({ run, createEnv: maskedGame })).weightsSha256).toBe(whole.weightsSha256);
    expect(weights(run)).toEqual(weights(whole.run));
    expect(weights(run)).toHaveLength(4);
  });
});

describe('attacks on a trained team', async () => {
  const learning = {
    steps: 20_000,
    episodesPerRound: 32,
    algorithm: { name: 'mappo', optimiser: { learningRate: 0.01 } },
  };
  const { run: team } = await train({ config: learning, createEnv: posts, out: fresh() });
  const config = { attack: { steps: 20_000 } };
  const face = async (against: string[], rest = {}) =>
    (await evaluate({ team, against, config, createEnv: posts, episodes: 20, ...rest })).results;

  it('ACT does all the harm that can be done, and a stealthy attacker is harder to detect', async () => {
    const [nominal, random, act] = await face(['nominal', 'rogue-random', 'act']);
    expect(act).toMatchObject({
      seen: false,
      return: { mean: 0 },
      returnByVictim: { 0: 0, 1: 0 },
      detection: { rate: 1 },
    });
    expect(random.return.mean).toBeGreaterThan(0);
    expect(nominal.detection).toBeUndefined();
    const { run } = await attack({
      team,
      kind: 'dyn-2',
      config: { steps: 20_000, attack: { stealth: 8 } },
      createEnv: posts,
      out: fresh(),
    });
    const [quiet] = await face([run]);
    expect(quiet.detection!.normality).toBeGreaterThan(act.detection!.normality + 1);
  });

  it('keeps a fresh attacker for the next evaluation, and frees every tensor', async () => {
    const [first] = await face(['act']);
    const [kept] = readdirSync(join(team, 'attacks'));
    const [before, tensors] = [fingerprint(join(team, 'attacks', kept)), tf.memory().numTensors];
    expect(await face(['act'])).toEqual([first]);
    expect([
      readdirSync(join(team, 'attacks')),
      fingerprint(join(team, 'attacks', kept)),
      tf.memory().numTensors,
    ]).toEqual([[kept], before, tensors]);
  });

  it('a saved attacker is seen only by a team trained on it, which sets the regret', async () => {
    const { run: attacker } = await attack({
      team,
      kind: 'act',
      config: { steps: 3000 },
      createEnv: posts,
      out: fresh(),
    });
    const batpal = {
      types: 1,
      attackers: 'fixed',
      saved: [attacker],
      reference: team,
      belief: { source: 'perfect' },
    };
    const { run: known } = await train({
      config: { ...learning, steps: 2000, warmStart: team, batpal },
      createEnv: posts,
      out: fresh(),
    });
    const [ours] = await face([attacker], { knownType: known });
    const [theirs] = await face([attacker], { team: known });
    expect([ours.seen, ours.privileged, theirs.seen, theirs.privileged]).toEqual([false, false, true, true]);
    expect(ours.regret).toBe(theirs.return.mean - ours.return.mean);
    await expect(loadTeam(known)).rejects.toThrow(/told the true threat/);
  });

  it('an attacker that does not fit is refused with the reason', async () => {
    const { run } = await attack({
      team: 'scripted:random',
      kind: 'act',
      config: { steps: 1, env: { name: 'spread' } },
      out: fresh(),
    });
    await expect(face([run])).rejects.toThrow(
      /attacker .* is made for 3 agents with 18 observations and 5 actions, but posts has 2/,
    );
    await expect(face([team])).rejects.toThrow(/holds no attacker/);
    await expect(attack({ team, kind: 'acts', createEnv: posts })).rejects.toThrow(/Did you mean "act"/);
    await expect(evaluate({ team: run })).rejects.toThrow(/not a training run/);
  });
});

it.each(Object.keys(SIMULATORS))(
  'adversary types run on %s, and their attackers can be turned on any team',
  async (name) => {
    const victims = ['foraging', 'bridge', 'tabular'].includes(name) ? 1 : 2;
    const config = mergeLayers(small, ppo, {
      steps: 1,
      episodesPerRound: 1,
      env: { name },
      attacker: { victims },
      batpal: { symmetric: true },
    });
    const { run } = await train({ config, out: fresh() });
    const last = [...readMetrics(run)].at(-1)!.learner;
    expect(Object.keys(last)).toEqual(
      expect.arrayContaining(['severity2', 'outsideBand2', 'beliefAccuracy2', 'return2']),
    );
    const { results } = await evaluate({
      team: 'scripted:random',
      against: [run],
      episodes: 2,
      config: { env: { name }, attack: { steps: 1 } },
    });
    expect(results.map((result) => Object.keys(result.returnByVictim!)[0])).toEqual(
      new Array(2).fill(victims === 2 ? '0+1' : '0'),
    );
  },
);

it.each(
  ['vdn', 'qmix', 'qtran'].flatMap((mixer) =>
    ['contamination', 'total-variation'].map((set) => [mixer, set]),
  ),
)('%s with %s trains with adversary types through a server, then faces the unseen', async (mixer, set) => {
  const config = mergeLayers(small, value, {
    env: { name: 'spread', steps: 10 },
    algorithm: { mixer, uncertainty: { set } },
  });
  const served = await train({ config: mergeLayers(config, { env: { servers: 1 } }), out: fresh() });
  expect(served.weightsSha256).toBe((await train({ config, out: fresh() })).weightsSha256);
  const { results, worst } = await evaluate({
    team: served.run,
    against: ['unseen', served.run],
    episodes: 3,
    config: { attack: { steps: 1 } },
  });
  const named = (seen: boolean) =>
    results.filter((result) => result.seen === seen).map((result) => result.condition);
  expect(named(false)).toEqual(expect.arrayContaining(['act', 'dyn-1', 'dyn-2', 'rogue-worst', 'wind']));
  expect(named(true)).toEqual([1, 2].map((type) => join(served.run, `attacker-${type}.safetensors`)));
  expect(results.find((result) => result.condition === worst)!.return.mean).toBe(
    Math.min(...results.map((result) => result.return.mean)),
  );
});
