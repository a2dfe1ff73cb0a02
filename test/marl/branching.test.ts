import { describe, expect, it } from 'vitest';
import { LocalPool } from '../../src/envs/local-pool.js';
import { spread } from '../../src/envs/spread/index.js';
import { Scene } from '../../src/marl/attack/planning/scene.js';
import { greedy } from '../../src/marl/core/action-selectors.js';
import { AgentNetwork } from '../../src/marl/networks/agent-network.js';
import { teamSchema } from '../../src/marl/networks/team-settings.js';
import { learnedTeam } from '../../src/marl/teams/learned-team.js';
import { prepareBackend } from '../../src/experiments/setup/prepare-backend.js';
import { Random } from '../../src/random.js';

describe('a copy of an episode', () => {
  it.each([
    { network: { type: 'gru', layers: [16] } },
    { network: { layers: [16] }, inputs: { history: 3, previousAction: 'one-hot' } },
  ])('goes on as the episode does, with the team %j', async (settings) => {
    await prepareBackend({ backend: 'auto', threads: 1 }, {});
    const createEnv = spread.prepare(spread.schema.parse({}));
    const [trunk, branches] = [new LocalPool(createEnv), new LocalPool(createEnv)];
    const network = new AgentNetwork({
      spec: trunk.spec,
      team: teamSchema.parse(settings),
      random: new Random(1),
    });
    const cast = { team: learnedTeam(network, greedy), params: {}, victims: [1], guides: [] };
    const plan = Int32Array.from({ length: trunk.spec.stepLimit }, (_, step) => step % 5);
    const scene = await Scene.begin(trunk, cast, [5], [new Random(0)]);
    while (scene.step < 7) await scene.advance([plan]);
    const before = scene.returns[0];
    const copies = await scene.branch(branches, await scene.snapshot(), [1, 2]);
    while (scene.running.length > 0) {
      await scene.advance([plan]);
      await copies.advance([plan, plan]);
      expect([...copies.actions!]).toEqual([...scene.actions!, ...scene.actions!]);
    }
    expect(copies.returns[1]).toBeCloseTo(scene.returns[0] - before, 6);
    network.parameters.dispose();
  });
});
