import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { LocalPool } from '../../src/envs/local-pool.js';
import { Adapter } from '../../src/marl/networks/adapter.js';
import { AgentNetwork } from '../../src/marl/networks/agent-network.js';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import {
  epsilonGreedy,
  greedy,
  softmax,
  worst,
  type ActionSelector,
} from '../../src/marl/core/action-selectors.js';
import { learnedTeam } from '../../src/marl/teams/learned-team.js';
import { rollout } from '../../src/marl/core/rollout.js';
import { teamSchema } from '../../src/marl/networks/team-settings.js';
import { useBackend } from '../../src/nn/backend.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { countingEpisode } from '../support/learning.js';
import { maskedGame, matrixGame, memoryGame } from '../support/probes.js';

beforeAll(() => useBackend('native'));

describe('the adapter', () => {
  const { spec } = matrixGame(new Array(10));
  const episode = { ...countingEpisode([0, 0], { base: 20 }), actions: Int32Array.of(8, 1, 0, 0) };
  const adapter = new Adapter(
    spec,
    teamSchema.parse({
      inputs: { offsets: 20, scales: 2, squashed: [0], history: 2, previousAction: 'level' },
      actions: { steps: [0, -3, 3], initial: 5 },
    }),
  );

  it('feeds scaled observations, newest first, then the last action and the agent', () => {
    const rows = adapter.scale(adapter.gather([0, 1].map((step) => ({ episode, step }))));
    const expected = [
      [0, 0, 0, 1, 0],
      [0, 0, 0, 0, 1],
      [Math.asinh(2), 0, 0.6, 1, 0],
      [Math.asinh(2), 0, -0.8, 0, 1],
    ];
    expect([...rows.dataSync()]).toEqual(expected.flat().map((value) => expect.closeTo(value, 5)));
  });

  it('is differentiable in the observations', () => {
    const gradient = tf.grad((rows) => tf.sum(adapter.scale(rows as tf.Tensor2D)))(
      adapter.gather([{ episode, step: 1 }]),
    );
    expect(gradient.dataSync()[0]).toBeCloseTo(2 / Math.sqrt(1 + 2 ** 2), 5);
  });

  it("steps from the action carried out, and stays within the env's", () => {
    const decoded = (step: number, agent: number) =>
      [0, 1, 2].map((choice) => adapter.decode({ episode, step }, agent, choice));
    expect([decoded(0, 0), decoded(1, 0), decoded(1, 1)]).toEqual([
      [5, 2, 8],
      [8, 5, 9],
      [1, 0, 4],
    ]);
  });

  it('shows zeros and the initial action before the start, as the DrIGM paper does', () => {
    const team = teamSchema.parse({
      inputs: { previousAction: 'one-hot', agentId: false },
      actions: { initial: 0 },
    });
    const [row] = new Adapter(spec, team).gather([{ episode, step: -2 }]).arraySync();
    expect(row).toEqual([0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
  });

  it('refuses settings that do not fit the env', () => {
    expect(() => new Adapter(spec, teamSchema.parse({ inputs: { scales: [1, 2] } }))).toThrow(
      /team.inputs.scales has 2 entries/,
    );
    expect(() => new Adapter(spec, teamSchema.parse({ actions: { initial: 10 } }))).toThrow(/0 to 9/);
  });
});

describe('a learned team', () => {
  it.each([
    { network: { type: 'mlp' }, inputs: { history: 3, previousAction: 'one-hot' } },
    { network: { type: 'gru' }, inputs: { previousAction: 'level', squashed: [1] } },
    { network: { type: 'lstm', shared: false } },
    { network: { type: 'lstm', context: 2 }, inputs: { history: 2, previousAction: 'one-hot' } },
  ])('gives in training the very outputs that it acted on: %j', async (settings) => {
    const pool = new LocalPool(maskedGame);
    const network = new AgentNetwork({
      spec: pool.spec,
      team: teamSchema.parse(settings),
      random: new Random(1),
    });
    const acted = new Map<Random, number[]>();
    const spy: ActionSelector = (options, row, random) => {
      acted.set(random, [...(acted.get(random) ?? []), ...options.scores.subarray(4 * row, 4 * row + 4)]);
      return softmax(options, row, random);
    };
    const episodes = await rollout({ pool, team: learnedTeam(network, spy), seed: 0, first: 0, count: 12 });
    expect(new Set(episodes.map((episode) => episode.length)).size).toBeGreaterThan(2);

    const batch = packSpans(episodes.map(wholeEpisode));
    const scores = network.apply(network.input(batch.frames)).scores.dataSync();
    const trained = episodes.map((episode) =>
      [...batch.now]
        .filter((frame) => batch.frames.moments[frame].episode === episode)
        .flatMap((frame) => [...scores.slice(8 * frame, 8 * frame + 8)]),
    );
    expect(trained).toEqual([...acted.values()]);
  });

  it("lets no agent's observation reach another's output", () => {
    const network = new AgentNetwork({
      spec: memoryGame().spec,
      team: teamSchema.parse({ network: { type: 'gru' } }),
      random: new Random(1),
    });
    const scores = (other: number) => {
      const episode = {
        observations: Float32Array.of(1, 0, other, 0, 0, 1, other, 1),
        actions: new Int32Array(4),
      };
      return network
        .apply(network.input({ moments: [0, 1].map((step) => ({ episode, step })), counts: [1, 1] }))
        .scores.arraySync();
    };
    expect(scores(5)[2]).toEqual(scores(-5)[2]);
    expect(scores(5)[3]).not.toEqual(scores(-5)[3]);
  });

  it('names the agent and the step of an empty mask', () => {
    const network = new AgentNetwork({
      spec: maskedGame().spec,
      team: teamSchema.parse({}),
      random: new Random(1),
    });
    const decide = learnedTeam(network, greedy).start([new Random(0)]);
    const seen = {
      step: 0,
      running: [0],
      observations: new Float32Array(8),
      masks: Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0),
    };
    expect(() => decide(seen)).toThrow(/Agent 1 has no legal action.*step 0/);
  });
});

describe('choosers', () => {
  it('pick only legal actions', () => {
    const entries = fc.array(fc.tuple(fc.float({ min: -1000, max: 1000, noNaN: true }), fc.boolean()), {
      minLength: 1,
    });
    fc.assert(
      fc.property(
        entries.filter((list) => list.some(([, legal]) => legal)),
        fc.nat(),
        (list, seed) => {
          const options = {
            scores: Float32Array.from(list, ([score]) => score),
            legal: Uint8Array.from(list, ([, legal]) => Number(legal)),
            choiceCount: list.length,
          };
          return [greedy, worst, softmax, epsilonGreedy(1)].every(
            (choose) => options.legal[choose(options, 0, new Random(seed))] === 1,
          );
        },
      ),
      { seed: 1, numRuns: 500 },
    );
  });

  it('draw in proportion to the softmax', () => {
    const options = {
      scores: Float32Array.of(0, 9, Math.log(3)),
      legal: Uint8Array.of(1, 0, 1),
      choiceCount: 3,
    };
    const random = new Random(0);
    const draws = Array.from({ length: 20_000 }, () => softmax(options, 0, random));
    expect(draws.filter((choice) => choice === 2).length / draws.length).toBeCloseTo(0.75, 2);
  });
});
