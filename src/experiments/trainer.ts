import { setImmediate } from 'node:timers/promises';
import type { Params } from '../envs/env.js';
import type { EnvPool } from '../envs/pool.js';
import { resolveParams } from '../envs/spec.js';
import { InputError, messageOf } from '../errors.js';
import { mean } from '../evaluation/statistics.js';
import type { Adversary } from '../marl/adversary.js';
import { returnOf, stepsIn, type Episode } from '../marl/episode.js';
import { meanMetrics, type Clock, type Learner } from '../marl/learner.js';
import { rollout } from '../marl/rollout.js';
import { useBackend } from '../nn/backend.js';
import { deriveSeed } from '../random.js';
import { shellWord } from '../shell-word.js';
import { parseCondition } from './conditions.js';
import type { Config } from './config.js';
import { createLearner } from './create-learner.js';
import { openPool, type Hooks } from './open-pool.js';
import { appendMetrics, writeCheckpoint, type Position } from './run-folder.js';
import { simulatorNamed } from './simulators.js';
import { weightsSha256, writeTeam } from './team-file.js';
import { setupNotices, watchFloor } from './training-notices.js';

/** A line of metrics.jsonl: the state of a run after a round. */
export interface Progress extends Position {
  /** The env steps that the run is to reach. */
  readonly steps: number;
  readonly updates: number;
  /** Means over the round's episodes, in which the team explores. */
  readonly return: number;
  readonly length: number;
  readonly figures: Readonly<Record<string, number>>;
  /** Means over the round's updates. */
  readonly learner: Readonly<Record<string, number>>;
}

export interface TrainingHooks extends Hooks {
  onProgress?(progress: Progress): void;
}

export interface RunSummary {
  /** The run folder. */
  readonly run: string;
  readonly envSteps: number;
  readonly updates: number;
  /** Spent on training, over all sittings. */
  readonly seconds: number;
  readonly backend: string;
  readonly weightsSha256: string;
}

/** The parts of a run, checked and ready. Making them writes nothing. */
export interface Parts {
  readonly config: Config;
  readonly backend: string;
  readonly pool: EnvPool;
  readonly learner: Learner;
  readonly params: Params;
  readonly adversaries: readonly Adversary[];
}

/** The adversaries of `against`, by their full names, and the parameters that training uses. */
export async function trainingConditions({
  against,
  env,
}: Config): Promise<{ params: Params; adversaries: Map<string, Adversary> }> {
  const conditions = await Promise.all(against.map((name) => parseCondition(name, simulatorNamed(env.name))));
  const shifted = conditions.find((condition) => condition.shifts.length > 0);
  if (shifted)
    throw new InputError(
      `against cannot hold "${shifted.name}", which is a setting of the env. Set it under env.`,
    );
  return {
    params: Object.assign({}, env.parameters, ...conditions.map((condition) => condition.params)),
    adversaries: new Map(conditions.flatMap((condition) => [...condition.adversaries])),
  };
}

/** Makes a run's parts, lends them to `work`, and frees them. */
export async function withParts<T>(
  config: Config,
  hooks: Hooks,
  work: (parts: Parts) => Promise<T>,
): Promise<T> {
  const { params, adversaries } = await trainingConditions(config);
  const backend = await useBackend(config.backend, { threads: config.threads });
  if (backend.warning) hooks.onNotice?.(backend.warning);
  const pool = await openPool(config.env, config.episodesPerRound, hooks);
  let learner: Learner | undefined;
  try {
    resolveParams(pool.spec, params);
    // Starting no episodes lets an adversary refuse an env that it does not fit.
    for (const adversary of adversaries.values()) adversary.start(pool.spec, []);
    learner = await createLearner(config, pool.spec);
    return await work({
      config,
      backend: backend.name,
      pool,
      learner,
      params,
      adversaries: [...adversaries.values()],
    });
  } finally {
    learner?.state.dispose();
    await pool.close();
  }
}

/** Plays rounds and learns from them, from `start` until the config's steps are reached. */
export async function runRounds(
  parts: Parts,
  run: string,
  start: Position,
  hooks: TrainingHooks,
): Promise<RunSummary> {
  const { config, pool, learner, params, adversaries } = parts;
  const { steps, episodesPerRound: count, checkpoint } = config;
  const notify = (message: string): void => hooks.onNotice?.(message);
  const checkFloor = watchFloor(config, notify);
  const seed = deriveSeed(config.seed, 'training');
  const began = performance.now() - 1000 * start.seconds;
  const clockAt = (envSteps: number): Clock => ({ envSteps, progress: Math.min(envSteps / steps, 1) });
  let position = start;
  let savedAt = start.envSteps;
  const save = (): void => {
    if (position.envSteps > savedAt) writeCheckpoint(run, position, learner.state.arrays());
    savedAt = position.envSteps;
    if (savedAt > 0)
      writeTeam(run, {
        spec: pool.spec,
        settings: config.team,
        weights: learner.network.parameters.arrays(),
      });
  };

  setupNotices(config, pool.spec).forEach(notify);
  while (position.envSteps < steps) {
    const clock = clockAt(position.envSteps);
    let episodes: Episode[];
    try {
      await setImmediate();
      hooks.signal?.throwIfAborted();
      episodes = await rollout({
        pool,
        team: learner.explorer(clock),
        adversaries,
        params,
        seed,
        first: position.episodes,
        count,
      });
    } catch (cause) {
      // Playing changes nothing in the learner, so its state is still that of the last round's end.
      save();
      const reason = hooks.signal?.aborted ? 'Stopped.' : messageOf(cause);
      throw new Error(
        `${reason}\nThe run is saved at step ${savedAt}. Go on with: phalanx resume ${shellWord(run)}`,
        { cause },
      );
    }
    checkFloor(episodes);
    const envSteps = position.envSteps + stepsIn(episodes);
    // The round's updates keep the schedule of its start, so that a decaying rate never reaches 0.
    const metrics = await learner.learn(episodes, { ...clock, envSteps }).catch((cause: unknown) => {
      const kept =
        savedAt > 0 ? `The checkpoint of step ${savedAt} is kept.` : 'No checkpoint had been saved.';
      throw new Error(`${messageOf(cause)}\nTraining stopped at step ${envSteps}. ${kept}`, { cause });
    });
    position = {
      envSteps,
      episodes: position.episodes + count,
      seconds: Math.round(performance.now() - began) / 1000,
    };
    const progress: Progress = {
      ...position,
      steps,
      updates: learner.updates,
      return: mean(episodes.map(returnOf)),
      length: stepsIn(episodes) / count,
      figures: meanMetrics(episodes.map((episode) => episode.figures)),
      learner: metrics,
    };
    appendMetrics(run, progress);
    hooks.onProgress?.(progress);
    if (
      envSteps < steps &&
      Math.floor(envSteps / checkpoint.everySteps) > Math.floor(savedAt / checkpoint.everySteps)
    )
      save();
  }
  save();
  return {
    run,
    envSteps: position.envSteps,
    updates: learner.updates,
    seconds: position.seconds,
    backend: parts.backend,
    weightsSha256: weightsSha256({ weights: learner.network.parameters.arrays() }),
  };
}
