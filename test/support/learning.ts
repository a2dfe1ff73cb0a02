import type { EnvFactory } from '../../src/envs/env.js';
import { LocalPool } from '../../src/envs/local-pool.js';
import { play } from '../../src/experiments/evaluation/play.js';
import { mergeLayers, type Layer } from '../../src/experiments/config/config-layers.js';
import { parseConfig } from '../../src/experiments/config/config.js';
import { createLearner } from '../../src/experiments/training/create-learner.js';
import { greedy } from '../../src/marl/core/action-selectors.js';
import { stepsIn, type Episode } from '../../src/marl/core/episode.js';
import { learnedTeam } from '../../src/marl/teams/learned-team.js';
import type { Learner } from '../../src/marl/learning/learner.js';
import { rollout } from '../../src/marl/core/rollout.js';
import { useBackend } from '../../src/nn/backend.js';

/** Trains a learner in memory, with the settings of the layers. */
export async function learnOn<L extends Learner = Learner>(createEnv: EnvFactory, ...layers: Layer[]) {
  await useBackend('native');
  const config = parseConfig(mergeLayers({ team: { network: { layers: [32] } } }, ...layers));
  const pool = new LocalPool(createEnv);
  const learner = (await createLearner(config, pool.spec)) as L;
  const count = config.episodesPerRound;
  for (let envSteps = 0, first = 0; envSteps < config.steps; first += count) {
    const progress = envSteps / config.steps;
    const episodes = await rollout({
      pool,
      team: learner.behaviourPolicy({ envSteps, progress }),
      seed: config.seed,
      first,
      count,
    });
    envSteps += stepsIn(episodes);
    await learner.learn(episodes, { envSteps, progress });
  }
  const outcome = (episodes = 200) =>
    play({ pool, team: learnedTeam(learner.network, greedy), seed: 1, episodes, atOnce: 100 });
  return { learner, outcome };
}

/** An episode of two agents with one feature each, whose observation at step t is `base` + t. */
export function countingEpisode(rewards: number[], { base = 0, terminated = false } = {}): Episode {
  const length = rewards.length;
  return {
    length,
    observations: Float32Array.from({ length: 2 * (length + 1) }, (_, i) => base + Math.floor(i / 2)),
    states: Float32Array.from({ length: length + 1 }, (_, step) => base + step),
    choices: new Int32Array(2 * length),
    actions: new Int32Array(2 * length),
    rewards: Float64Array.from(rewards),
    terminated,
    figures: {},
  };
}
