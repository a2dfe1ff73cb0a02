import { describe, expect, it } from 'vitest';
import {
  delayedFault,
  intermittentFault,
  randomFault,
  rogueTeammate,
  stuckFault,
  worstFault,
} from '../../src/marl/adversaries/rogue.js';
import { sensorNoise } from '../../src/marl/adversaries/sensor-noise.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import type { Script } from '../../src/envs/script.js';
import type { Adversary } from '../../src/marl/core/adversary.js';
import { learnedTeam } from '../../src/marl/teams/learned-team.js';
import { greedy } from '../../src/marl/core/action-selectors.js';
import { rollout } from '../../src/marl/core/rollout.js';
import { scriptedTeam } from '../../src/marl/teams/scripted-team.js';
import { learnOn } from '../support/learning.js';
import { maskedGame, matrixGame } from '../support/probes.js';

const view = { observations: [[0, 0], [0]] };
const createEnv = () => ({
  spec: {
    name: 'blank',
    version: 1,
    agents: [
      { observationSize: 2, actionCount: 100 },
      { observationSize: 1, actionCount: 100 },
    ],
    stepLimit: 5,
    observationScales: [1, 10],
  },
  reset: () => view,
  step: () => ({ ...view, reward: 0, status: 'running' as const }),
});

/** Plays 1, 2, 3, ... */
const counting: Script = {
  privileged: false,
  memorySize: 1,
  act: ({ memory }) => ++memory[0],
};

function playWith(adversary: Adversary, count: number, script = counting, pool = new LocalPool(createEnv)) {
  return rollout({
    pool,
    team: scriptedTeam(script, pool.spec),
    adversaries: [adversary],
    seed: 0,
    first: 0,
    count,
  });
}
const actionsOf = ({ actions }: { actions: Int32Array }, agent: number) =>
  [...actions].filter((_, i) => i % 2 === agent);

describe('a rogue teammate', () => {
  it.each([
    ['stuck', stuckFault, [1, 1, 1, 1, 1]],
    ['delayed', delayedFault(2), [1, 1, 1, 2, 3]],
  ])('that is %s is each agent in turn, and spares the other', async (_, fault, expected) => {
    const episodes = await playWith(rogueTeammate(fault), 4);
    episodes.forEach((episode, index) => {
      expect(actionsOf(episode, index % 2)).toEqual(expected);
      expect(actionsOf(episode, 1 - (index % 2))).toEqual([1, 2, 3, 4, 5]);
    });
  });

  it.each([
    [randomFault, 0.99],
    [intermittentFault(0.25), 0.25 * 0.99],
  ])('changes its share of actions', async (fault, share) => {
    const actions = (await playWith(rogueTeammate(fault, 1), 1000)).flatMap((episode) =>
      actionsOf(episode, 1),
    );
    expect(
      Math.abs(actions.filter((action, i) => action !== 1 + (i % 5)).length / 5000 - share),
    ).toBeLessThan(0.02);
  });

  it('takes the action that the team rates lowest', async () => {
    const game = () => matrixGame([0, 1, 2].map((a) => [0, 1, 2].map((b) => [1, -1, 0][a] + [0, 1, -1][b])));
    const { learner } = await learnOn(game, {
      steps: 400,
      algorithm: { mixer: 'vdn', replay: { warmup: 0 }, optimiser: { learningRate: 0.01 } },
    });
    const team = learnedTeam(learner.network, greedy);
    const episodes = await rollout({
      pool: new LocalPool(game),
      team,
      adversaries: [rogueTeammate(worstFault)],
      seed: 0,
      first: 0,
      count: 2,
    });
    expect(episodes.map((episode) => [...episode.actions])).toEqual([
      [1, 1],
      [0, 2],
    ]);
  });

  it('falls back on the first legal action when its own is masked', async () => {
    const highest: Script = { privileged: false, act: ({ mask }) => mask!.lastIndexOf(1) };
    const episodes = await playWith(rogueTeammate(stuckFault, 0), 30, highest, new LocalPool(maskedGame));
    const later = episodes.flatMap((episode) =>
      actionsOf(episode, 0).map((action) => (action === episode.actions[0] ? 'held' : action)),
    );
    expect(new Set(later)).toEqual(new Set(['held', 0]));
  });

  it('is refused where it makes no sense', async () => {
    await expect(playWith(rogueTeammate(worstFault), 1)).rejects.toThrow(/scripted team/);
    await expect(playWith(rogueTeammate(stuckFault, 2), 1)).rejects.toThrow(/no agent 2/);
  });
});

describe('sensor noise', () => {
  it("follows each feature's scale, and leaves padding and the state alone", async () => {
    const episodes = await playWith(sensorNoise(0.5), 1000);
    const deviation = (column: number) => {
      const values = episodes.flatMap((episode) =>
        [...episode.observations].filter((_, i) => i % 4 === column),
      );
      return Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
    };
    expect([deviation(0), deviation(1) / 10, deviation(2), deviation(3)]).toEqual(
      [0.5, 0.5, 0.5, 0].map((value) => expect.closeTo(value, 1)),
    );
    expect(episodes[0].states.every((value) => value === 0)).toBe(true);
  });

  it('does not touch a privileged team', async () => {
    const [episode] = await playWith(sensorNoise(1), 1, { privileged: true, start: () => () => {} });
    expect(episode.observations.every((value) => value === 0)).toBe(true);
  });
});
