import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Env } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { randomScript } from '../../src/envs/script.js';
import { layoutOf } from '../../src/envs/spec.js';
import { rollout } from '../../src/marl/core/rollout.js';
import type { Team } from '../../src/marl/core/team.js';
import { Residual, type Bound } from '../../src/marl/teams/residual-team.js';
import { scriptedTeam } from '../../src/marl/teams/scripted-team.js';
import { maskedGame } from '../support/probes.js';

/** Two agents with 21 levels, who observe the step. */
function dial(): Env {
  let step = 0;
  const view = () => ({ observations: [[step], [step]] });
  const agents = [0, 1].map(() => ({ observationSize: 1, actionCount: 21 }));
  return {
    spec: { name: 'dial', version: 1, agents, stepLimit: 6 },
    reset: () => ((step = 0), view()),
    step: () => (step++, { ...view(), reward: 0, status: 'running' }),
  };
}

async function played(
  createEnv: () => Env,
  bound: Bound,
  propose: (turn) => number,
  choose?: (turn) => number,
  seed = 0,
) {
  const pool = new LocalPool(createEnv);
  const residual = new Residual(pool.spec, bound);
  const fed: number[] = [];
  const act = choose ?? randomScript(layoutOf(residual.spec).actionCount).act;
  const correction = scriptedTeam(
    { act: (turn) => (fed.push(...turn.observation), act(turn)) },
    residual.spec,
  );
  const team = residual.team(scriptedTeam({ act: propose }, pool.spec) as Team, correction as Team);
  const [episode] = await rollout({ pool, team, seed, first: 0, count: 1 });
  return { episode, inner: residual.episodeOf(episode), fed };
}

const ramp = ({ observation }) => 8 + 2 * observation[0];

it('follows the controller, holds still, or moves, and stops at the bound and at the last action', async () => {
  // The choices are: follow, and then the moves 0, -1, 1, -3, 3.
  const choices = [5, 0, 1, 4, 4, 0];
  const { episode } = await played(dial, 4, ramp, ({ agent, observation }) =>
    agent ? 5 : choices[observation[0]],
  );
  // The proposals are 8, 10, 12, 14, 16, 18.
  expect(Array.from(episode.actions)).toEqual([11, 11, 13, 14, 13, 16, 10, 18, 12, 20, 14, 20]);
});

it('learns from exactly what it was fed, and never leaves the bound', async () => {
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 1, max: 30 }), fc.nat(), async (bound, seed) => {
      const { episode, inner, fed } = await played(dial, bound, ramp, undefined, seed);
      expect(Array.from(inner.observations.subarray(0, fed.length))).toEqual(fed);
      episode.actions.forEach((action, at) =>
        expect(Math.abs(action - 8 - 2 * Math.floor(at / 2))).toBeLessThanOrEqual(bound),
      );
    }),
    { seed: 1, numRuns: 30 },
  );
});

it.each<Bound>(['any', 2])('keeps to the masks of unequal agents, with the bound %s', async (bound) => {
  const actions = new Set<number>();
  for (let seed = 0; seed < 20; seed++) {
    const { episode, inner, fed } = await played(maskedGame, bound, () => 0, undefined, seed);
    expect(Array.from(inner.observations.subarray(0, fed.length))).toEqual(fed);
    episode.actions.forEach(
      (action, row) => (actions.add(action), expect(episode.masks?.[4 * row + action]).toBe(1)),
    );
  }
  expect(actions.size).toBe(bound === 'any' ? 4 : 3);
});
