import { describe, expect, it } from 'vitest';
import { LocalPool } from '../../src/envs/local-pool.js';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import { rollout } from '../../src/marl/core/rollout.js';
import type { ValueLearner } from '../../src/marl/value/learner.js';
import { tf } from '../../src/nn/tf.js';
import { learnOn } from '../support/learning.js';
import { machineGame, maskedGame, matrixGame, memoryGame, steadyGame } from '../support/probes.js';

const quick = {
  steps: 4000,
  episodesPerRound: 16,
  algorithm: {
    discount: 0.9,
    batchSize: 16,
    replay: { warmup: 100 },
    updates: { count: 0.5 },
    target: { everyUpdates: 20 },
    exploration: { steps: 2000 },
    optimiser: { learningRate: 0.005, decay: 0.9 },
    qmix: { width: 8, hypernetwork: 16 },
    qtran: { width: 32 },
  },
};

describe('every mixer with every set', () => {
  const pairs = ['iql', 'vdn', 'qmix', 'qtran'].flatMap((mixer) =>
    ['none', 'contamination', 'total-variation'].map((set) => [mixer, set]),
  );
  it.each(pairs)('%s with %s learns a game with masks and unequal agents', async (mixer, set) => {
    const { outcome } = await learnOn(maskedGame, quick, {
      algorithm: { mixer, discount: 0.5, uncertainty: { set } },
    });
    expect((await outcome()).winRate).toBe(1);
  });

  it.each(pairs.filter(([mixer, set]) => mixer !== 'iql' && set !== 'none'))(
    '%s with %s learns to remember',
    async (mixer, set) => {
      const team = { network: { type: 'gru', memory: 16 } };
      const { outcome } = await learnOn(memoryGame, quick, {
        team,
        algorithm: { mixer, uncertainty: { set } },
      });
      expect((await outcome()).return.mean).toBe(1);
    },
  );
});

describe('kinds of memory', () => {
  it.each([
    ['an LSTM', { team: { network: { type: 'lstm', memory: 16 } }, algorithm: { lambda: 0.6 } }],
    [
      'separate GRUs',
      { team: { network: { type: 'gru', memory: 16, shared: false } }, algorithm: { mixer: 'vdn' } },
    ],
    [
      'a context',
      {
        team: { network: { type: 'lstm', memory: 16, context: 4 } },
        algorithm: { batchSize: 64, replay: { window: 1 } },
      },
    ],
    [
      'a burn-in',
      {
        team: { network: { type: 'gru', memory: 16 } },
        algorithm: { batchSize: 64, replay: { window: 1, burnIn: 3 } },
      },
    ],
    [
      'a history and soft targets',
      {
        team: { inputs: { history: 4 } },
        algorithm: { doubleQ: false, target: { everyUpdates: 1, rate: 0.05 } },
      },
    ],
  ])('%s carries the cue', async (_, layer) => {
    const { outcome } = await learnOn(memoryGame, quick, layer);
    expect((await outcome()).return.mean).toBe(1);
  });

  it('cannot be done without', async () => {
    const { outcome } = await learnOn(memoryGame, quick);
    expect((await outcome()).return.high).toBeLessThan(0.65);
  });
});

describe('the game that no monotone mixer can represent', () => {
  const game = () =>
    matrixGame([
      [8, -12, -12],
      [-12, 0, 0],
      [-12, 0, 0],
    ]);
  it.each([
    ['qtran', 8],
    ['vdn', 0],
    ['qmix', 0],
  ])('%s settles on %d under uniform exploration', async (mixer, payoff) => {
    const { outcome } = await learnOn(game, quick, {
      algorithm: { mixer, batchSize: 64, rewardScale: 0.1, exploration: { end: 1 }, updates: { count: 0.3 } },
    });
    expect((await outcome(1)).return.mean).toBe(payoff);
  });
});

it('with contamination of radius 0 is the plain learner, bit for bit', async () => {
  const weights = async (uncertainty: object) => {
    const { learner } = await learnOn(machineGame, quick, {
      steps: 1000,
      algorithm: { lambda: 0.5, uncertainty },
    });
    return learner.network.parameters.arrays();
  };
  const plain = await weights({ set: 'none' });
  expect(await weights({ set: 'contamination', radius: 0, floor: -3 })).toEqual(plain);
  expect(await weights({ set: 'contamination', radius: 0.01 })).not.toEqual(plain);
});

it('bootstraps through a time limit, and not through a terminal step', async () => {
  const value = async (ending: 'running' | 'terminated') => {
    const createEnv = () => steadyGame(ending);
    const { learner } = await learnOn<ValueLearner>(createEnv, quick, {
      algorithm: { mixer: 'vdn', discount: 0.5 },
    });
    const team = learner.behaviourPolicy({ envSteps: 0, progress: 0 });
    const [episode] = await rollout({ pool: new LocalPool(createEnv), team, seed: 0, first: 0, count: 1 });
    return learner.values(packSpans([wholeEpisode(episode)]))[0];
  };
  expect(await value('running')).toBeCloseTo(1 / (1 - 0.5), 1);
  // The three steps look alike, so one value stands for all: V = 1 + 0.5 × 2/3 × V.
  expect(await value('terminated')).toBeCloseTo(1.5, 1);
});

it('leaves no tensor behind', async () => {
  await learnOn(maskedGame, quick, { steps: 1 });
  const before = tf.memory().numTensors;
  const { learner } = await learnOn(maskedGame, quick, {
    steps: 500,
    team: { network: { type: 'gru' } },
    algorithm: { mixer: 'qtran', uncertainty: { set: 'total-variation' } },
  });
  learner.state.dispose();
  expect(tf.memory().numTensors).toBe(before);
});
