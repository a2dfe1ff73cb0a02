import { beforeAll, describe, expect, it } from 'vitest';
import { clippedObjective, likelihood } from '../../src/marl/ppo/objective.js';
import { ValueNormaliser } from '../../src/marl/ppo/value-normaliser.js';
import { Critic } from '../../src/marl/ppo/critic.js';
import { centralValue } from '../../src/marl/ppo/value-networks.js';
import { policySchema } from '../../src/experiments/config/algorithm-config.js';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import { teamSchema } from '../../src/marl/networks/team-settings.js';
import { useBackend } from '../../src/nn/backend.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { countingEpisode, learnOn } from '../support/learning.js';
import { maskedGame, memoryGame, steadyGame } from '../support/probes.js';

beforeAll(() => useBackend('native'));

describe.each(['mappo', 'ippo'])('%s', (name) => {
  const quick = {
    steps: 8000,
    episodesPerRound: 64,
    algorithm: { name, minibatches: 2, critic: { layers: [32] }, optimiser: { learningRate: 0.005 } },
  };

  it('learns a game with masks, unequal agents and an agent that leaves', async () => {
    const { outcome } = await learnOn(maskedGame, quick);
    expect((await outcome()).winRate).toBe(1);
  });

  it('learns to remember with a GRU', async () => {
    const { outcome } = await learnOn(memoryGame, quick, { team: { network: { type: 'gru', memory: 16 } } });
    expect((await outcome()).return.mean).toBe(1);
  });

  it('leaves no tensor behind', async () => {
    const before = tf.memory().numTensors;
    (await learnOn(maskedGame, quick, { steps: 500 })).learner.state.dispose();
    expect(tf.memory().numTensors).toBe(before);
  });
});

describe('the critic', () => {
  it.each([false, true])('takes a time limit for no loss of value (normalised: %s)', (normalise) => {
    const settings = policySchema.parse({
      name: 'mappo',
      discount: 0.5,
      state: { scales: 0 },
      critic: { normalise },
      optimiser: { learningRate: 0.01, decay: 1 },
    });
    const { spec } = steadyGame('running');
    const critic = new Critic(
      centralValue({ spec, team: teamSchema.parse({}), settings, random: new Random(0) }),
      settings,
    );
    const batch = (terminated: boolean) =>
      packSpans([wholeEpisode(countingEpisode([1, 1, 1], { terminated }))]);
    for (let round = 0; round < 1000; round++)
      tf.tidy(() => critic.assess([batch(false)])[0].fit(round / 1000));
    // With V = 1/(1 − γ) = 2 every TD error is 0. A terminal step alone makes the last one 1 − 2.
    const decay = 0.5 * 0.95;
    const [cut, ended] = critic.assess([batch(false), batch(true)]);
    expect([...cut.advantages]).toEqual([0, 0, 0].map((value) => expect.closeTo(value, 1)));
    expect([...ended.advantages]).toEqual(
      [-(decay ** 2), -decay, -1].map((value) => expect.closeTo(value, 1)),
    );
  });

  it('normalises by the mean and deviation of what it has seen', () => {
    const normaliser = new ValueNormaliser();
    normaliser.observe([Float32Array.of(2, 4, 4, 4), Float32Array.of(5, 5, 7, 9)]);
    expect([normaliser.mean, normaliser.deviation]).toEqual([5, 2]);
  });
});

describe('the objective', () => {
  it('stops rewarding a ratio beyond the clip, but never stops punishing one', () => {
    const logRatio = tf.log(tf.tensor1d([1.5, 1.5, 0.5, 0.5, 1.1]));
    const objective = (x: tf.Tensor1D) =>
      clippedObjective(x, tf.tensor1d([1, -1, 1, -1, 2]), tf.fill([5], 0.2), 0.2);
    expect(objective(logRatio).arraySync()).toBeCloseTo((1.2 - 1.5 + 0.5 - 0.8 + 2.2) / 5, 6);
    const gradient = tf.grad((x) => objective(x as tf.Tensor1D))(logRatio);
    expect([...gradient.dataSync()]).toEqual(
      [0, -0.3, 0.1, 0, 0.44].map((value) => expect.closeTo(value, 6)),
    );
  });

  it('spreads probability over legal actions alone, and leaves out rows of weight 0', () => {
    const { logChosen, entropy } = likelihood(tf.tensor2d([0, 0, 50, 1, 2, 3], [2, 3]), {
      choices: Int32Array.of(1, 0),
      legal: Uint8Array.of(1, 1, 0, 1, 0, 0),
      weights: tf.tensor1d([1, 0]),
    });
    expect([...logChosen.dataSync()]).toEqual([expect.closeTo(-Math.LN2, 6), expect.closeTo(0, 6)]);
    expect(entropy.arraySync()).toBeCloseTo(Math.LN2, 6);
  });
});
