import type { EnvSpec } from '../../envs/env.js';
import type { Detection, Detector } from '../../marl/attack/detector.js';
import { returnOf, type Episode } from '../../marl/core/episode.js';
import { meanMetrics } from '../../marl/learning/learner.js';
import { rollout, type RolloutOptions } from '../../marl/core/rollout.js';
import { evaluationSeed } from '../setup/rollout-context.js';
import { mean, meanInterval, type Interval } from '../../statistics/statistics.js';

export interface Outcome {
  readonly episodes: number;
  /** The undiscounted team return. */
  readonly return: Interval;
  /** For envs that report `won`. */
  readonly winRate?: number;
  /** The mean return on the env's customary scale, if it has one, and its interval. */
  readonly score?: number;
  readonly scoreInterval?: Omit<Interval, 'mean'>;
  /** Where agents were taken over: the mean return for each victim, or set of victims such as `0+2`. */
  readonly returnByVictim?: Readonly<Record<string, number>>;
  /** How much the victims stood out, where watchers were trained. */
  readonly detection?: Detection;
  /** Under an attack on observations: the share of the attacked agents' decisions that none in its budget can change. */
  readonly certified?: number;
  /** Of each episode. Two teams played with one seed can be compared pair by pair. */
  readonly returns: readonly number[];
}

interface PlayOptions extends Omit<RolloutOptions, 'first' | 'count'> {
  readonly episodes: number;
  /** How many are played at once. It has no effect on the outcome. */
  readonly atOnce: number;
  readonly detector?: Detector;
  /** Is shown each episode, in order. */
  onEpisode?(episode: Episode, index: number): void;
}

function scoreOf({ score: scale }: EnvSpec, interval: Interval): Pick<Outcome, 'score' | 'scoreInterval'> {
  if (scale === undefined) return {};
  const scaled = (value: number): number => (value - scale.zero) / (scale.one - scale.zero);
  return {
    score: scaled(interval.mean),
    scoreInterval: { low: scaled(interval.low), high: scaled(interval.high) },
  };
}

/** Plays a team. The episodes depend on the seed alone, and come from another stream than training's. */
export async function play(options: PlayOptions): Promise<Outcome> {
  const { episodes, atOnce, pool } = options;
  const seed = evaluationSeed(options.seed);
  const returns: number[] = [];
  const figures: Readonly<Record<string, number>>[] = [];
  const measures: Readonly<Record<string, number>>[] = [];
  const victims: Record<string, number>[] = [];
  const detections: Detection[] = [];
  for (let first = 0; first < episodes; first += atOnce) {
    const played = await rollout({ ...options, seed, first, count: Math.min(atOnce, episodes - first) });
    for (const episode of played) {
      options.onEpisode?.(episode, returns.length);
      returns.push(returnOf(episode));
      figures.push(episode.figures);
      measures.push(episode.adversaryFigures ?? {});
      if (episode.threat) victims.push({ [episode.threat.victims.join('+')]: returnOf(episode) });
    }
    detections.push(...(options.detector?.inspect(played) ?? []));
  }
  const attacked = victims.length > 0 && { returnByVictim: meanMetrics(victims) };
  const watched = detections.length > 0 && {
    detection: {
      rate: mean(detections.map(({ rate }) => rate)),
      normality: mean(detections.map(({ normality }) => normality)),
    },
  };
  const { certified } = meanMetrics(measures);
  const interval = meanInterval(returns);
  // An episode that does not say whether it was won, where others do, was not won.
  const contested = figures.some((each) => 'won' in each);
  const wins = contested && { winRate: mean(figures.map((each) => each.won ?? 0)) };
  return {
    episodes,
    return: interval,
    ...wins,
    ...scoreOf(pool.spec, interval),
    ...attacked,
    ...watched,
    ...(certified !== undefined && { certified }),
    returns,
  };
}
