import { describe, expect, it } from 'vitest';
import {
  MIXERS as MIXER_NAMES,
  SETS,
  type ValueConfig,
} from '../../src/experiments/config/algorithm-config.js';
import { mergeLayers } from '../../src/experiments/config/config-layers.js';
import { parseConfig } from '../../src/experiments/config/config.js';
import { greedy } from '../../src/marl/core/action-selectors.js';
import { learnedTeam } from '../../src/marl/teams/learned-team.js';
import { packSpans, wholeEpisode } from '../../src/marl/data/batch.js';
import { dualSchema } from '../../src/marl/uncertainty/dual.js';
import type { Transitions } from '../../src/marl/uncertainty/set.js';
import type { ValueLearner } from '../../src/marl/value/learner.js';
import { TeamValue } from '../../src/marl/value/team-value.js';
import { useBackend } from '../../src/nn/backend.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';
import { learnOn } from '../support/learning.js';
import { MACHINE, machineGame, machineView } from '../support/probes.js';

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

const RADIUS = { expectile: 0.4 } as Record<string, number>;
const DEAD = 2;

const settings = {
  team: { network: { layers: [] } },
  algorithm: {
    discount: DISCOUNT,
    optimiser: { decay: 1 },
    uncertainty: { dual: { width: 32, optimiser: { learningRate: 0.01, decay: 1 } } },
  },
};
const MIXERS = {
  // At a lower rate QMIX stays for long at the best fit that is linear in the utilities, which is 6% too low.
  qmix: { rewardScale: 0.5, optimiser: { learningRate: 0.08 }, qmix: { width: 8, hypernetwork: 8 } },
  qtran: { rewardScale: 0.25, optimiser: { learningRate: 0.01 }, qtran: { width: 32 } },
};

function transition(state: number, actions: number[], reward = 0, next = state, terminated = false) {
  const views = [state, next].map(machineView);
  return wholeEpisode({
    length: 1,
    observations: Float32Array.from(views.map((view) => view.observations).flat(2)),
    states: Float32Array.from(views.flatMap((view) => view.state)),
    choices: Int32Array.from(actions),
    actions: Int32Array.from(actions),
    rewards: Float64Array.of(reward),
    terminated,
    figures: {},
  });
}

/** Each outcome as often as its chance says, so that no luck stands between a learner and its fixed point. */
function everyOutcome(cost: number) {
  return [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ].flatMap((actions) => [
    ...MACHINE.flatMap((rows, state) => {
      const [reward, chances] = rows[actions[0] + actions[1]];
      return chances.flatMap((chance, next) =>
        Array.from({ length: Math.round(20 * chance) }, () =>
          transition(state, actions, reward - cost, next, next === DEAD && cost === 0),
        ),
      );
    }),
    ...Array.from({ length: cost === 0 ? 0 : 10 }, () => transition(DEAD, actions, -cost)),
  ]);
}

function largestError(learner: Pick<TeamValue, 'values'>, set: keyof typeof EXACT, shift = 0) {
  const asked = [transition(0, [0, 0]), transition(0, [0, 1]), transition(0, [1, 1]), transition(1, [0, 0])];
  return Math.max(
    ...learner.values(packSpans(asked)).map((value, i) => Math.abs((value + shift) / EXACT[set][i] - 1)),
  );
}

/** How many agents push a good machine, when each takes the action that it rates highest. */
function pushers({ network }: Pick<TeamValue, 'network'>) {
  const observations = Float32Array.from(machineView(0).observations.flat());
  const decide = learnedTeam(network, greedy).start([new Random(0)]);
  return decide({ step: 0, running: [0], observations }).actions.reduce((sum, action) => sum + action, 0);
}

const bestPushers = (set: keyof typeof EXACT) => EXACT[set].indexOf(Math.max(...EXACT[set]));

describe('on the wearing machine', () => {
  const monotone = [
    ['none', 0],
    ['contamination', 0],
    ['contamination', 1],
    ['total-variation', 0],
    ['total-variation', 1],
  ] as const;
  // KL's and the expectile's tables are not monotone in the number who push, so QMIX cannot hold them.
  it.each([
    ...monotone.flatMap((rest) => [['qmix', ...rest] as const, ['qtran', ...rest] as const]),
    ['qmix', 'cressie-read', 0],
    ['qtran', 'kl', 0],
    ['qtran', 'expectile', 0],
  ] as const)('%s has the exact values for %s, with %d taken from each reward', async (mixer, set, cost) => {
    await useBackend('native');
    const shift = cost / (1 - DISCOUNT);
    const uncertainty = { set, radius: RADIUS[set] ?? 0.1 };
    const { team, algorithm } = parseConfig(
      mergeLayers(settings, { algorithm: { ...MIXERS[mixer], uncertainty } }),
    );
    const own = algorithm as ValueConfig;
    const value = new TeamValue({
      spec: machineGame().spec,
      seed: 0,
      team,
      settings: own,
      floor: -shift,
      mixer: MIXER_NAMES[mixer](own),
      uncertainty: SETS[set].create(own.uncertainty),
    });
    const inputs = { batch: packSpans(everyOutcome(cost)) };
    // Under KL the best joint action leads by 1%, and QTRAN takes longer to fit so small a gap.
    const updates = mixer === 'qmix' ? 2400 : set === 'kl' ? 5000 : 1500;
    for (let i = 1; i <= updates; i++) {
      const progress = (i - 1) / updates;
      tf.tidy(() => void [value.fitDual(() => inputs, progress), value.update(inputs, progress)]);
      if (i % 5 === 0) value.moveTarget(1);
    }
    expect(largestError(value, set, shift)).toBeLessThan(0.03);
    expect(pushers(value)).toBe(bestPushers(set));
  });

  it("the paper's QTRAN reaches them for KL from its own play", async () => {
    const set = 'kl';
    const { learner } = await learnOn<ValueLearner>(
      machineGame,
      settings,
      { algorithm: MIXERS.qtran },
      {
        steps: 150_000,
        episodesPerRound: 200,
        algorithm: {
          mixer: 'qtran',
          qtran: { residual: false, greedyWeight: 1, takenWeight: 1 },
          uncertainty: { set },
          batchSize: 512,
          replay: { window: 1 },
          updates: { count: 0.04, per: 'step' },
          target: { everyUpdates: 10 },
          exploration: { end: 1 },
        },
      },
    );
    expect(largestError(learner, set)).toBeLessThan(0.03);
    expect(pushers(learner)).toBe(bestPushers(set));
  });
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
