import { setImmediate } from 'node:timers/promises';
import type { Params } from '../../envs/env.js';
import type { EnvPool } from '../../envs/pool.js';
import type { Adversary } from '../../marl/core/adversary.js';
import type { Collector } from '../../marl/learning/trainer.js';
import { stepsIn, type Episode } from '../../marl/core/episode.js';
import { rollout } from '../../marl/core/rollout.js';
import { deriveSeed } from '../../random.js';

/** Where episodes are played, and what goes wrong in all of them. */
export interface RolloutContext {
  readonly pool: EnvPool;
  readonly params: Params;
  readonly adversaries: readonly Adversary[];
  /** The most episodes to play side by side. */
  readonly atOnce: number;
  readonly seed: number;
  readonly signal?: AbortSignal;
}

/** Plays the episodes of a named stream in order, from index `first`, and counts what it has played. */
export function createCollector(
  rollouts: RolloutContext,
  stream: string,
  first = 0,
): { play: Collector; played: { episodes: number; envSteps: number } } {
  const played = { episodes: 0, envSteps: 0 };
  const seed = deriveSeed(rollouts.seed, stream);
  const play: Collector = async (team, total, adversary) => {
    const adversaries = adversary ? [...rollouts.adversaries, adversary] : rollouts.adversaries;
    const episodes: Episode[] = [];
    while (episodes.length < total) {
      // Lets a signal in, since an env in this process never waits.
      await setImmediate();
      rollouts.signal?.throwIfAborted();
      const count = Math.min(total - episodes.length, rollouts.atOnce);
      const more = await rollout({
        ...rollouts,
        team,
        adversaries,
        seed,
        first: first + played.episodes,
        count,
      });
      played.episodes += count;
      played.envSteps += stepsIn(more);
      for (const episode of more) episodes.push(episode);
    }
    return episodes;
  };
  return { play, played };
}

/** The seed of the rollouts of an evaluation. It keeps them apart from training with the same seed. */
export function evaluationSeed(seed: number): number {
  return deriveSeed(seed, 'evaluation');
}
