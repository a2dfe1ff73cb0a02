/** Hardening with no floor is a zero-sum game, which on the tabular problems can be solved exactly. */
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { harden, train } from '../../src/api/index.js';
import { parseProblem, type Problem } from '../../src/envs/tabular/problem.js';
import { BUILT_IN_PROBLEMS } from '../../src/envs/tabular/problems.js';
import { policyOfRun } from '../../src/experiments/evaluation/tabular-policy.js';
import { testFolder } from '../support/cli.js';

/** The agents cannot see the clock, so the game is the discounted one, as in `solve`. */
const DISCOUNT = 0.9;

/** Shapley's iteration. `valueOf` takes the values of the joint actions 00, 01, 10 and 11 in a state. */
function iterate({ outcomes, start }: Problem, valueOf: (values: number[], state: number) => number) {
  let later = outcomes.map(() => 0);
  const expected = (chances: readonly number[]) =>
    chances.reduce((sum, chance, to) => sum + chance * later[to], 0);
  for (let sweep = 0; sweep < 300; sweep++) {
    const values = outcomes.map((own) => own.map(({ reward, next }) => reward + DISCOUNT * expected(next)));
    later = values.map((own, state) => (own.length > 0 ? valueOf(own, state) : 0));
  }
  return expected(start);
}

/** One agent takes its first action with the chance `mix`, and the other answers. Both problems treat them alike. */
const answered = ([a, b, c, d]: number[], mix: number) =>
  Math.min(mix * a + (1 - mix) * c, mix * b + (1 - mix) * d);

/** The best mix is at an end, or where the answers tie. */
function maximin(values: number[]) {
  const [a, b, c, d] = values;
  const mixes = [0, 1, (d - c) / (a - b - c + d)].filter((mix) => mix >= 0 && mix <= 1);
  return Math.max(...mixes.map((mix) => answered(values, mix)));
}

const LEARNERS = {
  MAPPO: { name: 'mappo', entropyDecay: 1, optimiser: { learningRate: 0.02, decay: 1 } },
  VDN: { mixer: 'vdn', uncertainty: { set: 'none' } },
};

it.each(['machine', 'convoy'].flatMap((name) => Object.keys(LEARNERS).map((learner) => [name, learner])))(
  'on %s, an untrained %s team is hardened to within a fiftieth of the value of the game',
  async (name, learner) => {
    const problem = parseProblem(name, BUILT_IN_PROBLEMS[name]);
    const [team, out] = ['team', 'hardened'].map((folder) => join(testFolder(), folder));
    const config = { algorithm: LEARNERS[learner], steps: 1, episodesPerRound: 1, seed: 1 };
    await train({ preset: `tabular/${name}`, config, out: team });
    const brief = { budget: 5000, episodes: 20 };
    const settings = { nominalLoss: 'any', validation: brief, audit: brief };
    await harden({
      team,
      threats: ['hijack'],
      config: { steps: 100_000, episodesPerRound: 100, harden: settings },
      out,
    });

    const range =
      iterate(problem, (values) => Math.max(...values)) - iterate(problem, (values) => Math.min(...values));
    const gapOf = async (run: string) => {
      const policy = await policyOfRun(run, problem);
      const worst = [0, 1].map((agent) =>
        iterate(problem, (values, state) => answered(values, policy[state][agent][0])),
      );
      return (iterate(problem, maximin) - Math.min(...worst)) / range;
    };
    const [before, after] = [await gapOf(team), await gapOf(out)];
    console.log(
      `The gap was ${(100 * before).toFixed(2)}% of the range of values, and is ${(100 * after).toFixed(2)}%.`,
    );
    expect(before).toBeGreaterThan(0.02);
    expect(after).toBeGreaterThan(-1e-9);
    expect(after).toBeLessThan(0.02);
  },
);
