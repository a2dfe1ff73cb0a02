import { describe, expect, it } from 'vitest';
import { SETS } from '../../src/experiments/algorithm-config.js';
import { packSpans, wholeEpisode } from '../../src/marl/batch.js';
import { dualSchema } from '../../src/marl/uncertainty/dual.js';
import type { Transitions } from '../../src/marl/uncertainty/set.js';
import type { ValueLearner } from '../../src/marl/value/learner.js';
import { useBackend } from '../../src/nn/backend.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { learnOn } from '../support/learning.js';
import { machineGame, machineView } from '../support/probes.js';

const DISCOUNT = 0.9;
/** By robust value iteration, at radius 0.1: Q(good, n) for n = 0, 1, 2 agents pushing, then Q(worn, 0). */
const EXACT = {
  none: [6.275371, 6.328135, 6.498876, 5.680899],
  contamination: [3.691064, 3.736792, 4.034814, 3.082521],
  'total-variation': [3.510788, 3.538498, 3.823374, 2.866208],
  kl: [4.101975, 4.159713, 4.116531, 3.54648],
  'cressie-read': [4.209531, 4.250603, 4.274412, 3.622258],
  // At radius 0.4.
  expectile: [4.753147, 4.746654, 4.886326, 4.106238],
};

const settings = {
  steps: 60_000,
  episodesPerRound: 200,
  team: { network: { layers: [] } },
  algorithm: {
    discount: DISCOUNT,
    batchSize: 256,
    replay: { window: 1 },
    updates: { per: 'step' },
    target: { everyUpdates: 15 },
    exploration: { end: 1 },
    optimiser: { decay: 1 },
    uncertainty: { radius: 0.1, dual: { width: 32, optimiser: { learningRate: 0.01, decay: 1 } } },
  },
};
const MIXERS = {
  // At a lower rate QMIX stays for long at the best fit that is linear in the utilities, which is 6% too low.
  qmix: {
    rewardScale: 0.5,
    updates: { count: 0.06 },
    optimiser: { learningRate: 0.08 },
    qmix: { width: 8, hypernetwork: 8 },
  },
  qtran: {
    rewardScale: 0.25,
    updates: { count: 0.02 },
    optimiser: { learningRate: 0.01 },
    qtran: { width: 32 },
  },
};

// With no set the horizon is twice as long, which doubles the effect of every error.
const MORE_DATA = { steps: 240_000, algorithm: { replay: { steps: 240_000 } } };
const PLAIN = {
  qmix: { updates: { count: 0.03 } },
  qtran: { updates: { count: 0.015 }, target: { everyUpdates: 40 } },
};

function learnedValues(learner: ValueLearner) {
  const moments = [
    [0, 0, 0],
    [0, 0, 1],
    [0, 1, 1],
    [1, 0, 0],
  ].map(([state, ...actions]) => {
    const view = machineView(state);
    return wholeEpisode({
      length: 1,
      observations: Float32Array.from([view.observations, view.observations].flat(2)),
      states: Float32Array.from([view.state, view.state].flat()),
      choices: Int32Array.from(actions),
      actions: Int32Array.from(actions),
      rewards: Float64Array.of(0),
      terminated: false,
      figures: {},
    });
  });
  return learner.values(packSpans(moments));
}

describe.each(['qmix', 'qtran'] as const)('%s on the wearing machine', (mixer) => {
  it.each([
    ['none', 0],
    ['contamination', 0],
    ['total-variation', 0],
    ['contamination', 1],
    ['total-variation', 1],
  ] as const)('reaches the exact values for %s, with %d taken from each reward', async (set, cost) => {
    const shift = cost / (1 - DISCOUNT);
    const { learner } = await learnOn<ValueLearner>(
      () => machineGame(cost),
      settings,
      { algorithm: { mixer, ...MIXERS[mixer], uncertainty: { set, floor: -shift } } },
      ...(set === 'none' ? [MORE_DATA, { algorithm: PLAIN[mixer] }] : []),
    );
    const errors = learnedValues(learner).map((value, i) => Math.abs((value + shift) / EXACT[set][i] - 1));
    expect(Math.max(...errors)).toBeLessThan(0.03);
  });
});

// KL's and the expectile's tables are not monotone in the number who push, so QMIX cannot hold them.
it.each([
  ['kl', 'qtran', 0.1],
  ['cressie-read', 'qmix', 0.1],
  ['expectile', 'qtran', 0.4],
] as const)('%s reaches its exact values on the wearing machine with %s', async (set, mixer, radius) => {
  const { learner } = await learnOn<ValueLearner>(machineGame, settings, {
    algorithm: { mixer, ...MIXERS[mixer], uncertainty: { set, radius } },
  });
  const errors = learnedValues(learner).map((value, i) => Math.abs(value / EXACT[set][i] - 1));
  console.log(set, errors);
  expect(Math.max(...errors)).toBeLessThan(0.03);
});

describe('a dual network', () => {
  // Next values 1, 2 and 4 with chances 0.2, 0.5 and 0.3. Moving 0.1 from the best to the worst leaves 2.1.
  it.each([
    { set: 'total-variation', shift: 0, floor: 1, worst: 2.1 },
    { set: 'total-variation', shift: 0, floor: 0, worst: 2 },
    { set: 'total-variation', shift: -10, floor: -9, worst: -7.9 },
    { set: 'kl', shift: 0, floor: 0, worst: 1.925626 },
    { set: 'kl', shift: -30, floor: 0, worst: -28.074374 },
    { set: 'cressie-read', shift: 0, floor: 0, worst: 1.902004 },
    { set: 'cressie-read', order: 3, shift: 0, floor: 0, worst: 1.87569 },
  ])('for $set finds the worst case $worst', async ({ set: name, order = 2, shift, floor, worst }) => {
    await useBackend('native');
    const nextValues = Float32Array.from([1, 1, 2, 2, 2, 2, 2, 4, 4, 4], (value) => value + shift);
    const dual = dualSchema.parse({ width: 8, optimiser: { learningRate: 0.02, decay: 1 } });
    const context = { random: new Random(1), agents: 1, stateSize: 1, choiceCount: 1, heads: 1, floor };
    const set = SETS[name].create({ set: name, radius: 0.1, order, floor, dual })(context);
    const transitions: Transitions = {
      state: tf.ones<tf.Rank.R2>([10, 1]),
      choices: new Int32Array(10),
      nextValues,
      returns: (worstCase = (value) => value) => nextValues.map(worstCase),
      expected: () => new Float32Array(10),
    };
    for (let i = 0; i < 600; i++) set.dual!.fit(transitions, i / 600);
    expect(set.targets(transitions).reduce((sum, value) => sum + value / 10, 0)).toBeCloseTo(worst, 2);
  });
});
