import { beforeAll, describe, expect, it } from 'vitest';
import type { Env } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { createCollector } from '../../src/experiments/setup/rollout-context.js';
import type { Adversary } from '../../src/marl/core/adversary.js';
import { AgentNetwork } from '../../src/marl/networks/agent-network.js';
import { attackerSchema } from '../../src/marl/attack/settings.js';
import { measureFeatures } from '../../src/marl/attack/feature-statistics.js';
import { takeover } from '../../src/marl/adversaries/takeover.js';
import { AdversaryTypes } from '../../src/marl/trainers/batpal/adversary-types.js';
import { Belief, believingTeam } from '../../src/marl/trainers/batpal/belief.js';
import { episodeCounts } from '../../src/marl/trainers/batpal/episode-counts.js';
import { batpalSchema } from '../../src/marl/trainers/batpal/settings.js';
import { discountedReturn, pressures, typeOfSeverity } from '../../src/marl/trainers/batpal/severity.js';
import { scriptedTeam } from '../../src/marl/teams/scripted-team.js';
import { teamSchema } from '../../src/marl/networks/team-settings.js';
import type { Team } from '../../src/marl/core/team.js';
import { victimSets } from '../../src/marl/core/threat.js';
import {
  resizeObservations,
  augmentRows,
  augmentSpec,
  augmentTeam,
} from '../../src/marl/networks/augment.js';
import { useBackend } from '../../src/nn/backend.js';
import { createOptimiser } from '../../src/nn/optimiser.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { countingEpisode, learnOn } from '../support/learning.js';
import { matrixGame } from '../support/probes.js';

beforeAll(() => useBackend('native'));

const playOn = (createEnv: () => Env) =>
  createCollector(
    { pool: new LocalPool(createEnv), params: {}, adversaries: [], atOnce: 1000, seed: 0 },
    'test',
  ).play;
const always = (action: number, env: Env) =>
  scriptedTeam({ privileged: false, act: () => action }, env.spec) as Team;

describe('EC-PPO in a one-step game', () => {
  // The attacker plays 0 or 1. The reference team plays 2 and gets 1 or 0, so severity is p, the chance of action 1.
  // The current team plays 3, and loses `slope` to action 1.
  const game = (slope: number) => () =>
    matrixGame([
      [0, 0, 1, 0],
      [0, 0, 0, -slope],
      [1, 0, 0, 0],
      [0, -slope, 0, 0],
    ]);

  /** The chance of action 1 that each of two types ends with. Only actions 0 and 1 are open to an attacker. */
  async function solve(slope: number, barrier: number, start: number) {
    const createEnv = game(slope);
    const env = createEnv();
    const play = playOn(createEnv);
    const settings = attackerSchema.parse({
      layers: [],
      entropy: 0,
      epochs: 1,
      critic: { layers: [] },
      optimiser: { learningRate: 0.03, decay: 1 },
    });
    const types = new AdversaryTypes(
      { spec: env.spec, statistics: await measureFeatures(env.spec, play), settings },
      batpalSchema.parse({ types: 2, symmetric: true, barrier }),
      0,
    );
    for (const { network } of types.attackers) {
      const weights = network.parameters.arrays();
      Object.values(weights)
        .at(-1)!
        .data.set([0, Math.log(start / (1 - start)), -100, -100]);
      network.parameters.load(weights);
    }
    const rounds = 250;
    const against = async (action: number) => {
      const all = [];
      for (const [type, attacker] of types.attackers.entries())
        all.push(await play(always(action, env), 200, attacker.adversary({ type })));
      return all;
    };
    for (let round = 0; round < rounds; round++) {
      types.learn(
        await against(3),
        { episodes: await against(2), scale: { discount: 1, best: 1, worst: [0] } },
        round / rounds,
      );
    }
    return types.attackers.map(({ network }) => {
      const logits = network.apply(
        network.input({
          moments: [{ episode: { observations: Float32Array.of(1, 1), actions: new Int32Array() }, step: 0 }],
          counts: [1],
        }),
      ).scores;
      return tf.mean(tf.softmax(logits), 0).dataSync()[1];
    });
  }

  /** The p that minimises −slope·p − λ·[log(p − low) + log(high − p)], by a search over the band. */
  function barrierOptimum(slope: number, barrier: number, low: number) {
    const cost = (p: number) => -slope * p - barrier * (Math.log(p - low) + Math.log(low + 0.5 - p));
    return Array.from({ length: 999 }, (_, i) => low + (i + 1) / 2000).reduce((best, p) =>
      cost(p) < cost(best) ? p : best,
    );
  }

  // Each start is inside one band and outside the other.
  it.each([
    [1, 0.15, 0.1],
    [-1, 0.15, 0.9],
  ])(
    "reaches the barrier problem's optimum in each band (slope %d, λ %f, from %f)",
    async (slope, barrier, start) => {
      const found = await solve(slope, barrier, start);
      [0, 0.5].forEach((low, type) =>
        expect(Math.abs(found[type] - barrierOptimum(slope, barrier, low))).toBeLessThan(0.025),
      );
    },
  );

  it("approaches the linear programme's optimum, the top of the band, as λ falls", async () => {
    const found = await solve(1, 0.01, 0.25);
    [0.5, 1].forEach((top, type) => expect(Math.abs(found[type] - top)).toBeLessThan(0.05));
  });

  it('only heads for the band from outside it, and caps the barrier', () => {
    const [band, settings] = [
      { low: 0.25, high: 0.5 },
      { barrier: 0.1, margin: 0.001 },
    ];
    expect([0.1, 0.6, 0.3, 0.498].map((severity) => pressures(severity, band, settings))).toEqual([
      { team: 0, reference: 1 },
      { team: 0, reference: -1 },
      { team: 1, reference: expect.closeTo(0.1 * (20 - 5), 9) },
      { team: 1, reference: -4 },
    ]);
    expect([-1, 0.25, 0.26, 7].map((severity) => typeOfSeverity(severity, 4))).toEqual([0, 0, 1, 3]);
    expect(discountedReturn(countingEpisode([1, 2, 4]), 0.5)).toBe(3);
  });
});

describe('the belief', () => {
  /** Each of two agents sees the other's last action as ±1. */
  const createEnv = (): Env => ({
    spec: { ...matrixGame([[], []]).spec, stepLimit: 5 },
    reset: () => ({ observations: [[0], [0]], state: [0] }),
    step: (actions) => ({
      observations: [[2 * actions[1] - 1], [2 * actions[0] - 1]],
      state: [0],
      reward: 0,
      status: 'running',
    }),
  });
  const { spec } = createEnv();
  const coin = (chance: number) =>
    scriptedTeam({ privileged: false, act: ({ random }) => Number(random.uniform() < chance) }, spec) as Team;
  /** Of action 1: for a loyal agent, then for each type. */
  const CHANCES = [0.2, 0.5, 0.9];

  it("approaches Bayes' posterior when the victim's actions are visible", async () => {
    const play = playOn(createEnv);
    const belief = new Belief(spec, teamSchema.parse({}), { types: 2, victims: 1, width: 16 }, new Random(0));
    const optimiser = createOptimiser([belief.network.parameters], { name: 'adam', maxGradientNorm: 10 });
    const draw = async () => [
      ...(await play(coin(CHANCES[0]), 50)),
      ...(await play(
        coin(CHANCES[0]),
        50,
        takeover(coin(CHANCES[1]), { victims: 1, order: 'turns', type: 0 }),
      )),
      ...(await play(
        coin(CHANCES[0]),
        50,
        takeover(coin(CHANCES[2]), { victims: 1, order: 'turns', type: 1 }),
      )),
    ];
    for (let round = 0; round < 500; round++) {
      const episodes = await draw();
      optimiser.minimise('belief loss', 0.02 * (1 - round / 500), () => belief.loss(episodes));
    }

    const episodes = (await draw()).filter(({ threat }) => !threat?.victims.includes(0));
    const errors = belief.along(episodes).flatMap((beliefs, i) => {
      // Given that agent 0 is loyal, no attack is twice as likely as each type on agent 1.
      let weights = [2, 1, 1];
      return [0, 1, 2, 3, 4].flatMap((step) => {
        weights = weights.map(
          (weight, k) => weight * (episodes[i].actions[2 * step + 1] ? CHANCES[k] : 1 - CHANCES[k]),
        );
        const [none, mild, severe] = weights.map((weight) => weight / (weights[0] + weights[1] + weights[2]));
        return [0, 1 - none, mild, severe].map((exact, entry) =>
          Math.abs(beliefs[(step + 1) * 8 + entry] - exact),
        );
      });
    });
    expect(errors.reduce((sum, error) => sum + error) / errors.length).toBeLessThan(0.015);
  });

  it('is the same in training as when acting, and the true threat reaches only a team that is to be told', async () => {
    const belief = new Belief(spec, teamSchema.parse({}), { types: 2, victims: 1, width: 4 }, new Random(0));
    const fedWhen = async (source: Parameters<typeof believingTeam>[3], type: number) => {
      const fed: number[] = [];
      const spy: Team = {
        privileged: false,
        start: () => (seen) => (
          fed.push(...seen.observations.slice(1, 5)),
          { actions: new Int32Array(2), choices: new Int32Array(2) }
        ),
      };
      // Acts as a loyal agent would, so that nothing but the threat itself could give it away.
      const sleeper: Adversary = { start: () => ({ threats: [{ victims: [1], type }] }) };
      const episodes = await playOn(createEnv)(believingTeam(spy, spec, 2, source), 1, sleeper);
      return { fed, episodes };
    };
    const { fed, episodes } = await fedWhen(belief, 0);
    expect((await fedWhen(belief, 1)).fed).toEqual(fed);
    expect([...belief.along(episodes)[0].subarray(0, 40)].filter((_, i) => i % 8 < 4)).toEqual(fed);
    expect((await fedWhen('none', 1)).fed.slice(0, 4)).toEqual([0, 0, 0, 0]);
    expect((await fedWhen('perfect', 1)).fed.slice(0, 4)).toEqual([0, 1, 0, 1]);
  });
});

describe.each([
  ['a value learner', { mixer: 'vdn', replay: { warmup: 2, steps: 1 } }],
  ['PPO', { name: 'mappo', entropy: 0 }],
])('%s', (_, algorithm) => {
  it("learns nothing from a victim's choices", async () => {
    const team = { network: { shared: false } };
    const { learner } = await learnOn(
      () =>
        matrixGame([
          [0, 0],
          [0, 0],
        ]),
      { steps: 1, episodesPerRound: 1, team, algorithm },
    );
    const before = Object.values(learner.network.parameters.arrays());
    const episodes = [1, 5].map((reward) => ({
      ...countingEpisode([reward], { base: 1, terminated: true }),
      threat: { victims: [1] },
    }));
    await learner.learn(
      episodes.map((episode, i) => ({ ...episode, choices: Int32Array.of(i, i) })),
      { envSteps: 9, progress: 0 },
    );
    const moved = (agent: number) =>
      Object.values(learner.network.parameters.arrays()).some(({ data }, i) =>
        data.some(
          (value, at) => Math.floor((2 * at) / data.length) === agent && value !== before[i].data[at],
        ),
      );
    expect([moved(0), moved(1)]).toEqual([true, false]);
  });
});

it('a team whose observations are widened acts as before, whatever the new features say', () => {
  const { spec } = matrixGame([[], [], []]);
  const team = teamSchema.parse({
    network: { shared: false },
    inputs: { history: 2, offsets: [1], scales: 3, previousAction: 'one-hot' },
  });
  const plain = new AgentNetwork({ spec, team, random: new Random(1) });
  const wide = new AgentNetwork({
    spec: augmentSpec(spec, { observation: 3, state: 0 }),
    team: augmentTeam(team, spec, 3),
    random: new Random(2),
  });
  wide.parameters.load(resizeObservations(plain.parameters.arrays(), 2, 1, 4));
  const episode = countingEpisode([0, 0]);
  const scores = (network: AgentNetwork, observations: Float32Array) =>
    network
      .apply(network.input({ moments: [{ episode: { ...episode, observations }, step: 2 }], counts: [1] }))
      .scores.arraySync();
  expect(scores(wide, augmentRows(episode.observations, 1, Float32Array.of(7, 8, 9), 3))).toEqual(
    scores(plain, episode.observations),
  );
  expect(resizeObservations(wide.parameters.arrays(), 2, 4, 1)).toEqual(plain.parameters.arrays());
});

it.each([
  [{ types: 4, attackedShare: 0.75 }, 80, [20, 15, 15, 15, 15]],
  [{ types: 4, attackedShare: 0.75, worstTypeShare: 0.5 }, 80, [20, 10, 10, 10, 30]],
  [{ types: 1, attackedShare: 0.75, worstTypeShare: 0.5 }, 80, [20, 60]],
  [{ types: 3, attackedShare: 1, worstTypeShare: 1 }, 10, [0, 1, 1, 10]],
  [{ types: 2, attackedShare: 0.5 }, 1, [1, 1, 1]],
])('%j shares out %i episodes as %j', (shares, episodes, [unattacked, ...byType]) => {
  expect(episodeCounts(shares, episodes)).toEqual({ unattacked, byType });
});

it('several victims are every combination of agents', () => {
  expect(victimSets(4, 2).map((set) => set.join(''))).toEqual(['01', '02', '03', '12', '13', '23']);
  expect(() => victimSets(2, 2)).toThrow(/at least one must be left/);
  expect(() => victimSets(64, 30)).toThrow(/over 256/);
});
