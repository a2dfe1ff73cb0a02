/** Hardening with no floor is a zero-sum game, which on the tabular problems can be solved exactly. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { harden, train } from '../../src/api/index.js';
import { parseProblem, type Problem } from '../../src/envs/tabular/problem.js';
import { BUILT_IN_PROBLEMS } from '../../src/envs/tabular/problems.js';
import { testFolder } from '../support/cli.js';

const STEPS = 10;

/** Backward induction. `valueOf` takes the values of the joint actions 00, 01, 10 and 11. */
function induce({ outcomes, start }: Problem, valueOf: (values: number[]) => number) {
  let later = outcomes.map(() => 0);
  const expected = (chances: readonly number[]) =>
    chances.reduce((sum, chance, to) => sum + chance * later[to], 0);
  for (let step = 0; step < STEPS; step++)
    later = outcomes.map((own) =>
      own.length > 0 ? valueOf(own.map(({ reward, next }) => reward + expected(next))) : 0,
    );
  return expected(start);
}

/** The first agent mixes its two actions, and the second answers. The best mix is at an end, or where the answers tie. */
function maximin([a, b, c, d]: number[]) {
  const mixes = [0, 1, (d - c) / (a - b - c + d)].filter((mix) => mix >= 0 && mix <= 1);
  return Math.max(...mixes.map((mix) => Math.min(mix * a + (1 - mix) * c, mix * b + (1 - mix) * d)));
}

const MAPPO = { name: 'mappo', discount: 0.95, entropyDecay: 1, optimiser: { learningRate: 0.02, decay: 1 } };
const PLAIN = { mixer: 'vdn', uncertainty: { set: 'none' } };

it.each([
  ['machine', 'MAPPO', MAPPO],
  ['convoy', 'MAPPO', MAPPO],
  ['machine', 'VDN', PLAIN],
  ['convoy', 'VDN', PLAIN],
])('on %s, %s ends within 2%% of the value of the game', async (name, _, algorithm) => {
  const problem = parseProblem(name, BUILT_IN_PROBLEMS[name]);
  const [team, out] = ['team', 'hardened'].map((folder) => join(testFolder(), folder));
  await train({ preset: `tabular/${name}`, config: { algorithm, steps: 30_000 }, out: team });
  const brief = { budget: 10_000, episodes: 20 };
  const config = { steps: 100_000, harden: { nominalLoss: 'any', validation: brief, audit: brief } };
  const { before, after } = await harden({ team, threats: ['hijack'], config, out });
  // Both problems treat their agents alike, so the victim does not matter.
  const value = induce(problem, maximin);
  const range =
    induce(problem, (values) => Math.max(...values)) - induce(problem, (values) => Math.min(...values));
  const [earlier, gap] = [before, after].map(
    ({ threats }) => (value - (threats[0].worst.expectedReturn as number)) / range,
  );
  console.log(
    `${name}, ${_}: the gap was ${(100 * earlier).toFixed(2)}% of the range, and is ${(100 * gap).toFixed(2)}%.`,
  );
  expect(gap).toBeGreaterThan(-1e-9);
  expect(gap).toBeLessThan(0.02);
});
