/** What an audit finds out about a team and its env before it attacks. */
import { RUNNING } from '../../envs/pool.js';
import { randomScript } from '../../envs/script.js';
import { layoutOf } from '../../envs/spec.js';
import type { Episode } from '../../marl/core/episode.js';
import { envSeed, rollout } from '../../marl/core/rollout.js';
import type { PrivilegedTeam, Team } from '../../marl/core/team.js';
import { scriptedTeam } from '../../marl/teams/scripted-team.js';
import { Random } from '../../random.js';
import { mean } from '../../statistics/statistics.js';
import { play, type Outcome } from '../evaluation/play.js';
import { simulatorBehind } from '../setup/recipes.js';
import { evaluationSeed } from '../setup/rollout-context.js';
import type { Stage } from './stage.js';

/** How many episodes are played again to see whether they repeat. */
const REPEATS = 4;

export interface Survey {
  readonly nominal: Outcome;
  /** Of a team that plays at random. */
  readonly random: Outcome;
  /** The mean length of an episode, in whole steps. */
  readonly length: number;
  /** The standard deviation of each feature of an observation, in the team's own play. */
  readonly deviations: number[];
  /** Whether the same seed and actions give the same episode. */
  readonly reproducible: boolean;
  /** Whether nothing is drawn after the reset, as the env claims and as far as can be seen. */
  readonly deterministic: boolean;
  /** Whether the env claims to be deterministic, and was seen not to be. */
  readonly misdeclared: boolean;
  /** Whether the team draws its actions. */
  readonly samples: boolean;
  readonly envSteps: number;
}

const same = (a: ArrayLike<number>, b: ArrayLike<number>): boolean =>
  a.length === b.length && Array.prototype.every.call(a, (value, at) => Object.is(value, b[at]));

const alike = (a: Episode, b: Episode): boolean =>
  same(a.rewards, b.rewards) && same(a.observations, b.observations) && same(a.actions, b.actions);

function deviationsIn(episodes: readonly Episode[], size: number): number[] {
  const [means, squares] = [new Float64Array(size), new Float64Array(size)];
  let count = 0;
  for (const { observations } of episodes) {
    for (let row = 0; row < observations.length; row += size) {
      count++;
      for (let feature = 0; feature < size; feature++) {
        const difference = observations[row + feature] - means[feature];
        means[feature] += difference / count;
        squares[feature] += difference * (observations[row + feature] - means[feature]);
      }
    }
  }
  return Array.from(squares, (sum) => Math.sqrt(sum / count));
}

/** Whether two episodes began alike and were played alike, and parted all the same. */
function anyPart(episodes: readonly Episode[], stage: Stage): boolean {
  const { agents, observationSize, stateSize } = layoutOf(stage.spec);
  const view = ({ observations, states }: Episode, step: number): string => {
    const width = agents * observationSize;
    return `${observations.subarray(step * width, (step + 1) * width).join()};${states.subarray(step * stateSize, (step + 1) * stateSize).join()}`;
  };
  const split = (group: readonly Episode[], keyOf: (episode: Episode) => string): Episode[][] => {
    const parts = new Map<string, Episode[]>();
    for (const episode of group) parts.set(keyOf(episode), [...(parts.get(keyOf(episode)) ?? []), episode]);
    return [...parts.values()];
  };
  let groups = split(episodes, (episode) => view(episode, 0));
  for (let step = 0; groups.length > 0; step++) {
    const actionsOf = ({ actions }: Episode): string =>
      actions.subarray(step * agents, (step + 1) * agents).join();
    groups = groups
      .flatMap((group) =>
        split(
          group.filter(({ length }) => step < length),
          actionsOf,
        ),
      )
      .filter((group) => group.length > 1);
    const resultOf = (episode: Episode): string => `${episode.rewards[step]};${view(episode, step + 1)}`;
    if (groups.some((group) => split(group, resultOf).length > 1)) return true;
  }
  return false;
}

/** Whether copies of an episode's first moment, with other seeds, go on as the episode did under the same actions. */
async function copiesAgree({ pool, params, spec }: Stage, episode: Episode, seed: number): Promise<boolean> {
  if (!pool.snapshot || !pool.restore) return true;
  await pool.reset([{ seed, params }]);
  const [snapshot] = await pool.snapshot([0]);
  if (snapshot === undefined) return false;
  await pool.restore([{ snapshot, seed: (seed + 1) >>> 0 }]);
  const { agents, observationSize } = layoutOf(spec);
  const width = agents * observationSize;
  for (let step = 0; step < episode.length; step++) {
    const { observations, rewards, status } = await pool.step(
      episode.actions.slice(step * agents, (step + 1) * agents),
    );
    const agrees =
      Math.fround(rewards[0]) === Math.fround(episode.rewards[step]) &&
      same(observations, episode.observations.subarray((step + 1) * width, (step + 2) * width)) &&
      (status[0] === RUNNING) === step + 1 < episode.length;
    if (!agrees) return false;
  }
  return true;
}

/** The same team, with other draws if it makes any. */
function redrawn<Kind extends Team | PrivilegedTeam>(team: Kind): Kind {
  const other = (streams: readonly Random[]): Random[] =>
    streams.map((stream) => new Random(stream.integer(2 ** 32)));
  return {
    ...team,
    start: (streams: readonly Random[], threats?: never) => team.start(other(streams), threats),
  };
}

export async function survey(
  stage: Stage,
  { seed, episodes }: { seed: number; episodes: number },
): Promise<Survey> {
  const { pool, params, atOnce, spec, team } = stage;
  const { actionCount, observationSize } = layoutOf(spec);
  const outcomeOf = (who: Team | PrivilegedTeam, kept: Episode[]): Promise<Outcome> =>
    play({
      pool,
      params,
      atOnce,
      seed,
      episodes,
      team: who,
      onEpisode: (episode) => void kept.push(episode),
    });
  const again = (who: Team | PrivilegedTeam): Promise<Episode[]> =>
    rollout({
      pool,
      params,
      team: who,
      seed: evaluationSeed(seed),
      first: 0,
      count: Math.min(REPEATS, episodes, atOnce),
    });

  const [own, wild]: Episode[][] = [[], []];
  const randomTeam = scriptedTeam(randomScript(actionCount), spec);
  const nominal = await outcomeOf(team, own);
  const random = await outcomeOf(randomTeam, wild);
  const reproducible = (await again(randomTeam)).every((episode, index) => alike(episode, wild[index]));
  const samples =
    (stage.player.training !== undefined && stage.player.config.team.sample) ||
    (reproducible && !(await again(redrawn(team))).every((episode, index) => alike(episode, own[index])));

  const noisy = simulatorBehind(spec)?.noiseParameters?.some((name) => params[name] > 0);
  const claimed = spec.deterministic === true && !noisy;
  let deterministic = claimed && reproducible && !anyPart([...own, ...wild], stage);
  for (let index = 0; deterministic && index < Math.min(REPEATS, episodes); index++) {
    deterministic = await copiesAgree(
      stage,
      (index % 2 ? own : wild)[index],
      envSeed(evaluationSeed(seed), index),
    );
  }
  const lengths = [...own, ...wild].map(({ length }) => length);
  return {
    ...{ nominal, random, reproducible, deterministic, samples },
    length: Math.ceil(Math.max(mean(lengths.slice(0, episodes)), mean(lengths))),
    deviations: deviationsIn(own, observationSize),
    misdeclared: claimed && !deterministic,
    envSteps: lengths.reduce((sum, length) => sum + length, 0),
  };
}
