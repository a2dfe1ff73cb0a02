import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { greedy } from '../../src/marl/core/action-selectors.js';
import type { MixerFactory } from '../../src/mixers/mixer.js';
import { qmix } from '../../src/mixers/qmix.js';
import { vdn } from '../../src/mixers/vdn.js';
import { useBackend } from '../../src/nn/backend.js';
import { Parameters } from '../../src/nn/parameters.js';
import { tf } from '../../src/nn/tf.js';
import { Random } from '../../src/random.js';

beforeAll(() => useBackend('native'));

/** Q_tot of every joint action, the first agent's action changing slowest. */
function jointValues(factory: MixerFactory, utilities: number[][], seed = 0) {
  const random = new Random(seed);
  const [agents, choiceCount] = [utilities.length, utilities[0].length];
  const mixer = factory({
    parameters: new Parameters(),
    random,
    agents,
    stateSize: 4,
    featureSize: 1,
    choiceCount,
  });
  const joint = utilities.reduce<number[][]>(
    (rows, own) => rows.flatMap((row) => own.map((value) => [...row, value])),
    [[]],
  );
  const state = Array.from({ length: 4 }, () => 3 * random.normal());
  const input = { utilities: tf.tensor2d(joint), state: tf.tensor2d(joint.map(() => state)) };
  return [...mixer.value({ ...input, choices: new Int32Array(), features: () => input.state }).dataSync()];
}

const best = (scores: number[]) =>
  greedy({ scores: Float32Array.from(scores), legal: undefined, choiceCount: scores.length }, 0);

it.each([
  ['VDN', vdn()],
  ['QMIX', qmix({ width: 5, hypernetwork: 7 })],
])("under %s, the agents' greedy actions make the best joint action", (_, factory) => {
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const random = new Random(seed, 'utilities');
      const utilities = [0, 1, 2].map(() => [0, 1, 2].map(() => 2 * random.normal()));
      const values = jointValues(factory, utilities, seed);
      const greedyJoint = utilities.reduce((index, own) => 3 * index + best(own), 0);
      expect(values[greedyJoint]).toBe(Math.max(...values));
    }),
    { seed: 1 },
  );
});

it("taking each agent's own worst case misses the team's, as in the DrIGM paper's counterexample", () => {
  const models = [
    [
      [0, 0.3],
      [0.7, 0.4],
    ],
    [
      [0.2, 0.1],
      [0.5, 0.6],
    ],
  ];
  const least = (a: number[], b: number[]) => a.map((value, i) => Math.min(value, b[i]));
  const teamWorst = least(jointValues(vdn(), models[0]), jointValues(vdn(), models[1]));
  expect(teamWorst).toEqual([0.7, 0.4, 0.6, 0.7].map((value) => expect.closeTo(value, 6)));
  const [first, second] = [0, 1].map((agent) => best(least(models[0][agent], models[1][agent])));
  expect([first, second]).toEqual([1, 0]);
  expect(teamWorst[2 * first + second]).toBeLessThan(Math.max(...teamWorst) - 0.05);
});
