import { expect, it } from 'vitest';
import { randomFault, rogueTeammate } from '../../src/marl/adversaries/rogue.js';
import { sensorNoise } from '../../src/marl/adversaries/sensor-noise.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { LOST, RUNNING, type EnvPool } from '../../src/envs/pool.js';
import { randomScript } from '../../src/envs/script.js';
import { rollout } from '../../src/marl/core/rollout.js';
import { scriptedTeam } from '../../src/marl/teams/scripted-team.js';
import { Random } from '../../src/random.js';
import { maskedGame, steadyGame } from '../support/probes.js';

const options = {
  team: scriptedTeam(randomScript(4), maskedGame().spec),
  adversaries: [sensorNoise(0.5), rogueTeammate(randomFault)],
  seed: 3,
};

/** A pool that loses each running episode with some probability at each step. */
function lossyPool(probability: number) {
  const inner = new LocalPool(maskedGame);
  const random = new Random(0);
  const pool: EnvPool & { losses: number } = {
    losses: 0,
    spec: inner.spec,
    reset: (starts) => inner.reset(starts),
    async step(actions) {
      const before = await inner.step(actions);
      before.status.forEach((status, slot) => {
        if (status !== RUNNING || random.uniform() >= probability) return;
        before.status[slot] = LOST;
        pool.losses++;
      });
      return before;
    },
    close: () => inner.close(),
  };
  return pool;
}

it('plays the same episode whatever is played beside it', async () => {
  const pool = new LocalPool(maskedGame);
  const together = await rollout({ ...options, pool, first: 0, count: 10 });
  expect(await rollout({ ...options, pool, first: 7, count: 2 })).toEqual(together.slice(7, 9));
  expect(await rollout({ ...options, pool, first: 7, count: 2, seed: 4 })).not.toEqual(together.slice(7, 9));
});

it('plays lost episodes again, and gives what an undisturbed pool gives', async () => {
  const pool = lossyPool(0.2);
  const episodes = await rollout({ ...options, pool, first: 0, count: 20 });
  expect(pool.losses).toBeGreaterThan(5);
  expect(episodes).toEqual(
    await rollout({ ...options, pool: new LocalPool(maskedGame), first: 0, count: 20 }),
  );
});

it('gives up on an episode that is always lost, and names its seed', async () => {
  await expect(rollout({ ...options, pool: lossyPool(1), first: 0, count: 5 })).rejects.toThrow(
    /seed \d+ was lost 50 times/,
  );
});

it('keeps the last observation, and tells a time limit from an end', async () => {
  for (const ending of ['running', 'terminated'] as const) {
    const pool = new LocalPool(() => steadyGame(ending));
    const [episode] = await rollout({
      pool,
      team: scriptedTeam(randomScript(2), pool.spec),
      seed: 0,
      first: 0,
      count: 1,
    });
    expect(episode).toMatchObject({
      length: 3,
      terminated: ending === 'terminated',
      states: Float32Array.of(1, 1, 1, 1),
    });
  }
});

it("lets an adversary set an episode's parameters, and change dynamic ones", async () => {
  const pool = new LocalPool(() => {
    const game = steadyGame('running');
    let pay = 0;
    return {
      spec: { ...game.spec, parameters: { pay: { default: 0, min: 0, max: 9, dynamic: true } } },
      reset: (seed, params) => ((pay = params.pay), game.reset(seed, params)),
      step: (actions, params) => ({ ...game.step(actions), reward: (pay = params?.pay ?? pay) }),
    };
  });
  const adversary = {
    start: () => ({ params: [{ pay: 2 }], drift: ({ step }) => [step === 1 ? { pay: 7 } : undefined] }),
  };
  const team = scriptedTeam(randomScript(2), pool.spec);
  const [episode] = await rollout({ pool, team, adversaries: [adversary], seed: 0, first: 0, count: 1 });
  expect([...episode.rewards]).toEqual([2, 7, 7]);
});
