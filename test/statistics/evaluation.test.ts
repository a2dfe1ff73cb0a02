import { expect, it } from 'vitest';
import { LocalPool } from '../../src/envs/local-pool.js';
import { randomScript, type Script } from '../../src/envs/script.js';
import { play } from '../../src/experiments/evaluation/play.js';
import { meanInterval } from '../../src/statistics/statistics.js';
import { scriptedTeam } from '../../src/marl/teams/scripted-team.js';
import { maskedGame } from '../support/probes.js';

// From tables of Student's t.
it.each([
  [1, 12.7062],
  [2, 4.3027],
  [3, 3.1824],
  [4, 2.7764],
  [9, 2.2622],
  [30, 2.0423],
  [1000, 1.9623],
])('with %d degrees of freedom the interval spans %f standard errors each way', (freedom, critical) => {
  const count = freedom + 1;
  // 0, 1, ..., n − 1 have the sample variance n(n + 1)/12.
  const { mean, low, high } = meanInterval(Array.from({ length: count }, (_, i) => i));
  expect(mean).toBe(freedom / 2);
  expect((high - mean) / Math.sqrt((count + 1) / 12)).toBeCloseTo(critical, 3);
  expect(mean - low).toBeCloseTo(high - mean, 9);
});

function record(script: Script, atOnce: number, seed = 5) {
  const seeds: number[] = [];
  const pool = new LocalPool(() => {
    const game = maskedGame();
    return {
      ...game,
      spec: { ...game.spec, score: { zero: -10, one: 10 } },
      reset: (own) => (seeds.push(own), game.reset(own, {})),
    };
  });
  return play({ pool, team: scriptedTeam(script, pool.spec), seed, episodes: 23, atOnce }).then(
    (outcome) => ({ outcome, seeds }),
  );
}

it('gives every team the same episodes, however many are played at once', async () => {
  const first = await record(randomScript(4), 23);
  const perfect = await record({ privileged: false, act: ({ mask }) => mask!.lastIndexOf(1) }, 4);
  expect(new Set(first.seeds).size).toBe(23);
  expect(perfect.seeds).toEqual(first.seeds);
  expect(await record(randomScript(4), 5)).toEqual(first);
  expect((await record(randomScript(4), 23, 6)).seeds).not.toContain(first.seeds[0]);
  expect(perfect.outcome.winRate).toBe(1);
  expect(first.outcome.score).toBeCloseTo((first.outcome.return.mean + 10) / 20, 12);
});
