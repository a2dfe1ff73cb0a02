import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import type { EnvSpec } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { parseProblem } from '../../src/envs/tabular/problem.js';
import { AgentNetwork } from '../../src/marl/networks/agent-network.js';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import { Belief, believingTeam } from '../../src/marl/trainers/batpal/belief.js';
import { epsilonGreedy, greedy } from '../../src/marl/core/action-selectors.js';
import { hinge, policyShift, regulariser } from '../../src/marl/defence/regulariser.js';
import { epsilonWorst, softWorst } from '../../src/marl/defence/valt.js';
import { optimalValues, policyValues } from '../../src/marl/exact/value-iteration.js';
import { SOLVERS } from '../../src/marl/exact/worst-case.js';
import { learnedTeam } from '../../src/marl/teams/learned-team.js';
import { probeAt, probeInBatch } from '../../src/marl/perturbation/network-probe.js';
import { applyShift, radiiOf, uniformShift } from '../../src/marl/perturbation/budget.js';
import { overlapping } from '../../src/marl/perturbation/certify.js';
import { divergence, margin } from '../../src/marl/perturbation/objectives.js';
import type { DifferentiableProbe } from '../../src/marl/perturbation/differentiable-probe.js';
import { projectedAscent } from '../../src/marl/perturbation/search.js';
import { rollout } from '../../src/marl/core/rollout.js';
import { teamSchema } from '../../src/marl/networks/team-settings.js';
import type { Team } from '../../src/marl/core/team.js';
import { augmentSpec, augmentTeam } from '../../src/marl/networks/augment.js';
import { useBackend } from '../../src/nn/backend.js';
import { compute } from '../../src/nn/compute.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { maskedGame } from '../support/probes.js';

beforeAll(() => useBackend('native'));
const near = (values: ArrayLike<number>) => Array.from(values, (value) => expect.closeTo(value, 4));

/** One agent whose scores are its observation, which stays the same for `length` steps. */
function identity(observation: number[], length = 1) {
  const size = observation.length;
  const spec: EnvSpec = {
    name: 'identity',
    version: 1,
    agents: [{ observationSize: size, actionCount: size }],
    stepLimit: length,
  };
  const team = teamSchema.parse({ network: { layers: [] }, inputs: { agentId: false } });
  const network = new AgentNetwork({ spec, team, random: new Random(0) });
  network.parameters.load({
    'head.weights': {
      shape: [1, size, size],
      data: new Float32Array(size * size).map((_, i) => Number(i % (size + 1) === 0)),
    },
    'head.bias': { shape: [1, size], data: new Float32Array(size) },
  });
  const observations = Float32Array.from(
    Array(length + 1)
      .fill(observation)
      .flat(),
  );
  const actions = new Int32Array(length);
  const episode = {
    length,
    observations,
    states: observations,
    actions,
    choices: actions,
    rewards: new Float64Array(length),
    terminated: true,
    figures: {},
  };
  return { spec, network, episode, batch: packSpans([wholeEpisode(episode)]) };
}
const searched = { weight: 1, steps: 5, moments: 100, timeDecay: 1, timeFloor: 0 };

describe('scores that equal the observation (1, 0.5)', () => {
  it.each([0, 0.1, 0.249, 0.251, 0.4])(
    'have the margin −0.5 + 2ε, and are certified below 0.25, at ε = %d',
    (budget) => {
      const { spec, network, episode } = identity([1, 0.5]);
      const probe = probeAt(network, [{ episode, step: 0 }]);
      const [radii, objective] = [radiiOf(spec, budget, 1), margin(probe.clean())];
      const shift = projectedAscent(probe, objective, radii, uniformShift(radii, [new Random(0)]), 10);
      expect([...compute(() => objective(probe.scores(probe.tensorOf(shift))))]).toEqual(
        near([2 * budget - 0.5]),
      );
      expect([...probe.forceable(radii)]).toEqual([1, Number(budget > 0.25)]);
    },
  );
});

describe('the regulariser', () => {
  it.each([
    [1, -0.5],
    [0.2, -0.2],
  ])('with c = %d, has the hinge %d on (2, 1.5, 0) under the least of attacks', (lead, loss) => {
    const { spec, network, batch } = identity([2, 1.5, 0]);
    const penalty = regulariser(
      network,
      spec,
      { budget: 1e-7, ramp: 0 },
      searched,
      hinge(lead),
    )(batch, 0, new Random(0))!;
    const { value, grads } = tf.variableGrads(penalty, network.parameters.variables);
    expect(value.dataSync()[0]).toBeCloseTo(loss, 5);
    expect([...Object.values(grads)[1].dataSync()]).toEqual(near(lead === 1 ? [-1, 1, 0] : [0, 0, 0]));
  });

  it.each([
    [{}, 3 * 0.5108],
    [{ timeDecay: 0.5 }, 0.8939],
    [{ timeDecay: 0.5, timeFloor: 0.5 }, 2 * 0.5108],
  ])(
    'with %j, sums the divergence from (0.5, 0.5) to (0.9, 0.1) over three steps to %d',
    (weighting, total) => {
      const { spec, network, batch } = identity([0, 0], 3);
      const threat = { budget: Math.log(9) / 2, ramp: 0 };
      const penalty = regulariser(
        network,
        spec,
        threat,
        { ...searched, ...weighting },
        policyShift,
      )(batch, 0, new Random(0))!;
      expect(3 * compute(penalty)[0]).toBeCloseTo(total, 3);
    },
  );

  it('finds no divergence where nothing is shifted', () => {
    const probe = probeInBatch(identity([2, 1.5, 0]).network, identity([2, 1.5, 0]).batch, Int32Array.of(0));
    expect([...compute(() => divergence(probe.clean())(probe.scores(tf.zeros([1, 3]))))]).toEqual([0]);
  });
});

it("VALT's two aggregates lie between the least and the mean", () => {
  const values = [0, 1, 2];
  const found = [
    softWorst(values, 1),
    softWorst(values, 1e-3),
    softWorst(values, 1e6),
    ...[0, 0.5, 1].map((share) => epsilonWorst(values, 0, share)),
  ];
  expect(found).toEqual(near([0.4248, 0, 1, 1, 0.5, 0]));
});

it('a choice is forceable if its upper bound reaches every legal lower bound', () => {
  const [low, high] = [Float32Array.of(1, 0.5, -1), Float32Array.of(2, 1.2, 0.9)];
  expect([...overlapping(low, high, { legal: undefined, choiceCount: 3 })]).toEqual([1, 1, 0]);
  expect([...overlapping(low, high, { legal: Uint8Array.of(0, 1, 1), choiceCount: 3 })]).toEqual([0, 1, 1]);
});

it('rounding never carries an observation past its budget', () => {
  const floats = fc.float({ min: -1e4, max: 1e4, noNaN: true });
  fc.assert(
    fc.property(
      floats,
      fc.double({ min: 1e-6, max: 5, noNaN: true }),
      fc.constantFrom(-1, 1),
      (value, budget, sign) => {
        const observations = Float32Array.of(value);
        const spec = {
          name: 'one',
          version: 1,
          agents: [{ observationSize: 1, actionCount: 1 }],
          stepLimit: 1,
        };
        applyShift(
          observations,
          radiiOf(spec, budget, 1).map((radius) => sign * radius),
        );
        expect(Math.abs(observations[0] - value)).toBeLessThanOrEqual(budget);
        expect(sign * (observations[0] - value)).toBeGreaterThan(budget - 0.003);
      },
    ),
    { seed: 9, numRuns: 500 },
  );
});

it('an attacker who can show any state takes all from the best policy of a cycle, and nothing from blind ones', () => {
  const cycle = (sign: number) => {
    const rules = (state: number) =>
      [0, 1].map((action) => ({
        when: [action],
        reward: sign * Number(action === Number(state === 0)),
        next: (state + action) % 3,
      }));
    const problem = parseProblem('cycle', {
      actions: [2],
      start: 0,
      states: { 0: rules(0), 1: rules(1), 2: rules(2) },
    });
    return { problem, set: { solver: SOLVERS.none, radius: 0, order: 2 }, discount: 0.99 };
  };
  const value = (...moving: number[]) =>
    policyValues(
      cycle(1),
      moving.map((chance) => [[1 - chance, chance]]),
    );
  expect(value(1, 0, 0)).toEqual(near([100, 100, 100]));
  // That policy can be made to take either action anywhere, so its director solves the problem with negated rewards.
  expect(optimalValues(cycle(-1)).values).toEqual(near([0, 0, 0]));
  expect([value(0.5, 0.5, 0.5), value(0, 0, 0), value(1, 1, 1)].flat()).toEqual(
    near([50, 50, 50, 0, 100, 100, 33.6689, 32.9989, 33.3322]),
  );
});

describe.each([
  [
    'an MLP with a history and scaled inputs',
    {
      network: { activation: 'tanh' },
      inputs: { history: 3, previousAction: 'one-hot', scales: [2, -3, 1, 0.5], squashed: [1] },
    },
  ],
  ['separate GRUs', { network: { type: 'gru', shared: false } }],
  ['an LSTM', { network: { type: 'lstm', rectifyMemory: true } }],
  ['an LSTM with a context', { network: { type: 'lstm', context: 3 } }],
])('%s', (_, settings) => {
  const pool = new LocalPool(maskedGame);
  const { spec } = pool;
  const team = teamSchema.parse({ ...settings, network: { layers: [8], memory: 8, ...settings.network } });
  function create(own = spec, ownTeam = team) {
    const network = new AgentNetwork({ spec: own, team: ownTeam, random: new Random(4) });
    // Larger weights let the observation decide the action, and not the bias.
    const arrays = Object.entries(network.parameters.arrays()).map(([name, { shape, data }]) => [
      name,
      { shape, data: data.map((x) => (name.endsWith('bias') ? 0 : 3 * x)) },
    ]);
    network.parameters.load(Object.fromEntries(arrays));
    return network;
  }

  it('branches off a batch at the scores that the whole sequence gives', async () => {
    const network = create();
    const episodes = await rollout({
      pool,
      team: learnedTeam(network, epsilonGreedy(1)),
      seed: 0,
      first: 0,
      count: 6,
    });
    const batch = packSpans(episodes.map(wholeEpisode));
    const frames = Int32Array.from(batch.frames.moments.keys());
    const expected = compute(() => network.apply(network.input(batch.frames)).scores);
    expect([...probeInBatch(network, batch, frames).clean().scores]).toEqual(near(expected));
  });

  it.each(['alone', 'with a belief'])(
    '%s, does what it rehearsed, and never what the bounds rule out',
    async (kind) => {
      const wide = () =>
        learnedTeam(
          create(augmentSpec(spec, { observation: 3, state: 0 }), augmentTeam(team, spec, 3)),
          greedy,
        );
      const playing: Team =
        kind === 'alone'
          ? learnedTeam(create(), greedy)
          : believingTeam(
              wide(),
              spec,
              1,
              new Belief(spec, team, { types: 1, victims: 1, width: 4 }, new Random(1)),
            );
      const counts = { changed: 0, ruledOut: 0 };
      for (const budget of [0, 0.02, 0.6]) {
        const radii = radiiOf(spec, budget, 20);
        let rehearsed: Int32Array;
        const check = (probe: DifferentiableProbe, rows: number[]) => {
          const [forceable, clean] = [probe.forceable(radii), probe.clean()];
          const shift = projectedAscent(
            probe,
            margin(clean),
            radii,
            uniformShift(radii, [new Random(2)]),
            10,
          );
          rehearsed = probe.choose(shift);
          for (const row of rows) {
            expect(forceable[4 * row + rehearsed[row]]).toBe(1);
            const ruledOut = [0, 1, 2, 3].filter(
              (choice) => clean.legal![4 * row + choice] > forceable[4 * row + choice],
            ).length;
            if (budget === 0)
              expect(forceable.subarray(4 * row, 4 * row + 4).filter(Boolean)).toHaveLength(1);
            else counts.ruledOut += ruledOut;
            counts.changed += Number(rehearsed[row] !== greedy(clean, row));
          }
          return shift;
        };
        const rowsOf = (running: readonly number[]) =>
          running.flatMap((episode) => [2 * episode, 2 * episode + 1]);
        await rollout({
          pool,
          team: playing,
          seed: 0,
          first: 0,
          count: 20,
          adversaries: [
            {
              start: () => ({
                observe: (seen, actor) =>
                  tf.tidy(() =>
                    applyShift(
                      seen.observations,
                      check(actor.probe!(seen) as DifferentiableProbe, rowsOf(seen.running)),
                    ),
                  ),
                override: (actions, { running }) =>
                  expect(rowsOf(running).map((row) => actions[row])).toEqual(
                    rowsOf(running).map((row) => rehearsed[row]),
                  ),
              }),
            },
          ],
        });
      }
      expect(counts.changed).toBeGreaterThan(20);
      if (kind === 'alone') expect(counts.ruledOut).toBeGreaterThan(20);
    },
  );
});
