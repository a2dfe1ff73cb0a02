import { isDeepStrictEqual } from 'node:util';
import type { EnvSpec } from '../../envs/env.js';
import { describeLabels } from '../../envs/spec.js';
import type { Episode } from '../../marl/core/episode.js';
import { SETS } from '../config/algorithm-config.js';
import type { Config } from '../config/config.js';
import { simulatorNamed } from '../config/simulators.js';
import { InputError } from '../../errors.js';
import { episodeBytes, memoryBytes } from '../../marl/data/replay.js';

/** Whether anything in a run makes a deterministic env's outcomes uncertain. */
function addsChance({ env, against, batpal, groupDR, harden }: Config): boolean {
  const noisy = simulatorNamed(env.name)?.noiseParameters?.some((name) => env.parameters[name] > 0);
  return Boolean(
    noisy || batpal || groupDR || harden || against.some((name) => !/^[\w.-]+=-?\d*\.?\d+$/.test(name)),
  );
}

/** What a user should know about a set-up before it trains. */
export function setupNotices(config: Config, spec: EnvSpec): string[] {
  const { env, algorithm, attack } = config;
  const labels = describeLabels(spec.labels);
  const notices: string[] = [];
  if (env.url !== undefined) {
    notices.push(
      `The server runs ${spec.name}${labels && ` (${labels})`}. Its own settings apply, not the config's.`,
    );
  } else if (labels) {
    notices.push(`Training ${attack.team ? 'an attacker ' : ''}on ${spec.name} (${labels}).`);
  }
  const usual = simulatorNamed(env.name)?.schema.safeParse({}).data?.garnet;
  if (usual && env.problem !== 'garnet' && !isDeepStrictEqual(env.garnet, usual)) {
    notices.push('env.garnet has no effect unless env.problem is garnet.');
  }
  if (spec.stateSize === undefined) {
    notices.push(`${spec.name} has no global state, so the agents' joined observations stand in for it.`);
  }
  if (
    algorithm.name === 'value' &&
    algorithm.uncertainty.set !== 'none' &&
    algorithm.uncertainty.radius === 0
  ) {
    notices.push('algorithm.uncertainty.radius is 0, so this team is not trained to be robust.');
  }
  if (
    algorithm.name === 'value' &&
    SETS[algorithm.uncertainty.set].reweighs &&
    spec.deterministic &&
    !addsChance(config)
  ) {
    notices.push(
      `${spec.name} is deterministic, so ${algorithm.uncertainty.set} has no outcomes to reweigh and adds no robustness. ` +
        'Add noise, draw parameters with against=[name=low..high], or use contamination or total-variation.',
    );
  }
  return notices;
}

/**
 * The robust targets take `floor` for the value of the worst state. Where no episode terminates it shifts all
 * values alike, but otherwise a floor that is too high changes the policy. This watches episodes for that case.
 */
export function watchFloor(
  { algorithm }: Config,
  notify: (message: string) => void,
): (episodes: readonly Episode[]) => void {
  const { set, radius, floor } =
    algorithm.name === 'value' ? algorithm.uncertainty : { set: 'none', radius: 0, floor: 0 };
  let watching = set !== 'none' && !SETS[set].reweighs && radius > 0 && floor >= 0;
  let terminates = false;
  let lowest = 0;
  return (episodes) => {
    if (!watching) return;
    for (const episode of episodes) {
      terminates ||= episode.terminated;
      lowest = episode.rewards.reduce((least, reward) => Math.min(least, reward), lowest);
    }
    if (!terminates || lowest === 0) return;
    watching = false;
    notify(
      `Episodes terminate and rewards go down to ${lowest.toPrecision(3)}, so a state may be worth less than ` +
        `algorithm.uncertainty.floor (${floor}). Set it to the lowest discounted return that the env allows.`,
    );
  };
}

/** A round's episodes are held as they are played, again as they are cut apart, and again in a learner's batches. */
const ROUND_COPIES = 4;

/** Refuses a round that would not fit in memory, which would otherwise run for a long time and then be killed. */
export function checkRoundFits(spec: EnvSpec, episodes: number): void {
  const most = Math.floor(memoryBytes() / ROUND_COPIES / episodeBytes(spec));
  // Episodes may be far shorter than their limit, so a round of a usual size is never refused.
  if (episodes > Math.max(most, 1000))
    throw new InputError(
      `A round of ${episodes} episodes does not fit in this machine's memory. Set episodesPerRound well below ${most}.`,
    );
}

/** Watches a value learner's mean value for sizes that no return seen so far could explain. */
export function watchValues(
  { algorithm }: Config,
  notify: (message: string) => void,
): (episodes: readonly Episode[], meanValue: number | undefined, progress: number) => void {
  let watching = algorithm.name === 'value';
  let largest = algorithm.name === 'value' ? Math.abs(algorithm.uncertainty.floor) : 0;
  return (episodes, meanValue, progress) => {
    if (!watching) return;
    for (const { rewards, terminated, length } of episodes) {
      const total = rewards.reduce((sum, reward) => sum + Math.abs(reward), 0);
      // An episode that was cut short is valued as if it went on.
      largest = Math.max(
        largest,
        total,
        terminated || total === 0 ? 0 : total / length / (1 - algorithm.discount),
      );
    }
    if (meanValue === undefined || progress < 0.1 || largest === 0 || Math.abs(meanValue) <= 2 * largest)
      return;
    watching = false;
    notify(
      `The values are running away: they average ${meanValue.toPrecision(3)}, and no return has been larger than ` +
        `${largest.toPrecision(3)} in size. Set algorithm.valueBounds, or lower the discount or the learning rate.`,
    );
  };
}
