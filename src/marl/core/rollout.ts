import { setImmediate } from 'node:timers/promises';
import type { Params } from '../../envs/env.js';
import { LOST, RUNNING, TERMINATED, type EnvPool } from '../../envs/pool.js';
import { layoutOf } from '../../envs/spec.js';
import { deriveSeed, Random } from '../../random.js';
import type { Adversary } from './adversary.js';
import type { Episode } from './episode.js';
import { Recorder } from './recorder.js';
import type { Actor, PrivilegedTeam, JointObservation, Team } from './team.js';
import { joinThreats } from './threat.js';

/** An episode that is lost this often is more likely killing its server than unlucky. */
const MAX_ATTEMPTS = 50;

const BREATH_MS = 200;

export interface RolloutOptions {
  readonly pool: EnvPool;
  readonly team: Team | PrivilegedTeam;
  readonly adversaries?: readonly Adversary[];
  readonly params?: Params;
  /** With an episode's index, this settles everything random in that episode. */
  readonly seed: number;
  /** Index of the first episode. */
  readonly first: number;
  readonly count: number;
  readonly signal?: AbortSignal;
}

function merge(...layers: (Params | undefined)[]): Params | undefined {
  return layers.reduce((merged, layer) => (layer ? { ...merged, ...layer } : merged), undefined);
}

/** The seed of an episode's env. */
export function envSeed(seed: number, index: number): number {
  return deriveSeed(seed, 'env', index);
}

/** The stream from which the team draws in an episode. */
export function teamStream(seed: number, index: number): Random {
  return new Random(seed, 'team', index);
}

/** Plays the episodes with these indices side by side, and gives those that were not lost. */
async function attempt(options: RolloutOptions, indices: readonly number[]): Promise<Map<number, Episode>> {
  const { pool, team, adversaries = [], params, seed } = options;

  const interferences = adversaries.map((adversary, position) =>
    adversary.start(
      pool.spec,
      indices.map((index) => ({
        index,
        random: new Random(seed, 'adversary', position, index),
        seed: envSeed(seed, index),
      })),
    ),
  );
  const threats = indices.map((_, slot) => joinThreats(interferences.map((each) => each.threats?.[slot])));
  const streams = indices.map((index) => teamStream(seed, index));
  const decide = !team.privileged && team.informed ? team.start(streams, threats) : team.start(streams);
  const drifting = interferences.filter((each) => each.drift);
  const recorder = new Recorder(layoutOf(pool.spec));
  const finished = new Map<number, Episode>();

  let frame = await pool.reset(
    indices.map((index, slot) => ({
      seed: envSeed(seed, index),
      params: merge(params, ...interferences.map((each) => each.params?.[slot])),
    })),
  );
  let running = indices.map((_, slot) => slot);
  let breathAt = performance.now() + BREATH_MS;
  let previousActions: Int32Array | undefined;
  for (let step = 0; ; step++) {
    const { status, masks } = frame;
    // Episodes that have just ended are observed too, since learners bootstrap from their last observation.
    running = running.filter((slot) => status[slot] !== LOST);
    const observed: JointObservation = {
      step,
      running,
      observations: frame.observations.slice(),
      masks,
      previousActions,
    };
    if (!team.privileged) for (const each of interferences) each.observe?.(observed, decide as Actor);
    recorder.add({
      observations: observed.observations,
      states: frame.states.slice(),
      masks: masks?.slice(),
    });
    for (const slot of running) {
      if (status[slot] === RUNNING) continue;
      const episode = recorder.cut(slot, {
        length: step,
        terminated: status[slot] === TERMINATED,
        figures: frame.figures[slot] ?? {},
      });
      const adversaryFigures = merge(...interferences.map((each) => each.figures?.(slot)));
      finished.set(indices[slot], { ...episode, threat: threats[slot], adversaryFigures });
    }
    running = running.filter((slot) => status[slot] === RUNNING);
    if (running.length === 0) return finished;

    const seen = { ...observed, running };
    const decision = team.privileged ? decide(seen, frame.states) : (decide as Actor)(seen);
    const actions = decision.actions.slice();
    for (const each of interferences) each.override?.(actions, seen, decision);
    const drifts = drifting.map((each) => each.drift?.(seen));
    const changes =
      drifts.length > 0 ? indices.map((_, slot) => merge(...drifts.map((each) => each?.[slot]))) : undefined;
    frame = await pool.step(actions, changes);
    recorder.add({ choices: decision.choices.slice(), actions, rewards: frame.rewards.slice() });
    previousActions = actions;
    // An env in this process never waits, so signals and timers would otherwise wait for the whole round.
    if (performance.now() > breathAt) {
      await setImmediate();
      options.signal?.throwIfAborted();
      breathAt = performance.now() + BREATH_MS;
    }
  }
}

/**
 * The one loop in which episodes are played, for training and evaluation alike. It gives whole episodes in the
 * order of their indices, and plays again from its seed any that a server lost.
 */
export async function rollout(options: RolloutOptions): Promise<Episode[]> {
  const { first, count, seed } = options;
  const episodes = new Array<Episode>(count);
  let owed = Array.from({ length: count }, (_, offset) => first + offset);
  for (let attempts = 0; owed.length > 0; attempts++) {
    if (attempts === MAX_ATTEMPTS) {
      throw new Error(
        `The episode with seed ${envSeed(seed, owed[0])} was lost ${attempts} times. ` +
          'Check whether it crashes the simulator, or raise env.stepTimeoutSeconds.',
      );
    }
    const finished = await attempt(options, owed);
    for (const [index, episode] of finished) episodes[index - first] = episode;
    owed = owed.filter((index) => !finished.has(index));
  }
  return episodes;
}
