import { join } from 'node:path';
import { resolveParams } from '../../envs/spec.js';
import { messageOf } from '../../errors.js';
import { mean } from '../../statistics/statistics.js';
import type { Round } from '../../marl/learning/trainer.js';
import { returnOf, stepsIn } from '../../marl/core/episode.js';
import { meanMetrics } from '../../marl/learning/learner.js';
import { shellWord } from '../../shell-word.js';
import { createCollector, type RolloutContext } from '../setup/rollout-context.js';
import type { Config } from '../config/config.js';
import { appendMetrics, readMetrics, type Progress } from '../storage/metrics-file.js';
import { openPool, type Hooks } from '../setup/open-pool.js';
import { prepareBackend } from '../setup/prepare-backend.js';
import { readRun, writeCheckpoint, type Position } from '../storage/run-folder.js';
import { weightsSha256, writeTeam } from '../storage/team-file.js';
import { startEventFile } from '../storage/tensorboard.js';
import type { SetupFactory, TrainingSetup } from './training-types.js';
import { createSetup } from './training-setup.js';
import { trainingConditions } from '../setup/training-conditions.js';
import { checkRoundFits, setupNotices, watchFloor, watchValues } from './training-notices.js';

const LONG_ROUND_MS = 20_000;

export interface TrainingHooks extends Hooks {
  onProgress?(progress: Progress): void;
}

export interface RunSummary {
  /** The run folder. */
  readonly run: string;
  readonly envSteps: number;
  readonly updates: number;
  /** Spent on training, over all its starts and resumptions. */
  readonly seconds: number;
  readonly backend: string;
  readonly weightsSha256: string;
}

/** The parts of a run, checked and ready. Making them writes nothing. */
export interface RunContext {
  readonly config: Config;
  readonly backend: string;
  readonly rollouts: RolloutContext;
  readonly setup: TrainingSetup;
}

/** Makes a run's parts, lends them to `work`, and frees them. */
export async function withRunContext<T>(
  config: Config,
  hooks: Hooks,
  setUp: SetupFactory | undefined,
  work: (parts: RunContext) => Promise<T>,
): Promise<T> {
  const { params, adversaries } = await trainingConditions(config);
  const backend = await prepareBackend(config, hooks);
  const { seed, episodesPerRound: atOnce } = config;
  const pool = await openPool(config.env, atOnce, hooks);
  const rollouts: RolloutContext = {
    pool,
    params,
    adversaries: [...adversaries.values()],
    atOnce,
    seed,
    signal: hooks.signal,
  };
  let setup: TrainingSetup | undefined;
  try {
    resolveParams(pool.spec, params);
    checkRoundFits(pool.spec, atOnce);
    for (const adversary of rollouts.adversaries) adversary.check?.(pool.spec);
    setup = await (setUp ?? createSetup)(config, rollouts, hooks);
    return await work({ config, backend, rollouts, setup });
  } finally {
    for (const part of [setup?.trainer.state, setup, ...adversaries.values()]) part?.dispose?.();
    await pool.close();
  }
}

/** Plays rounds and learns from them, from `start` until the config's steps are reached. */
export async function runRounds(
  parts: RunContext,
  run: string,
  start: Position,
  hooks: TrainingHooks,
): Promise<RunSummary> {
  const { config, rollouts, setup, backend } = parts;
  const { trainer } = setup;
  const { steps, checkpoint } = config;
  const notify = (message: string): void => hooks.onNotice?.(message);
  const checkFloor = watchFloor(config, notify);
  const checkValues = watchValues(config, notify);
  const began = performance.now() - 1000 * start.seconds;
  let position = start;
  let savedAt = start.envSteps;
  const save = (): void => {
    if (position.envSteps > savedAt) writeCheckpoint(run, position, trainer.state.arrays());
    savedAt = position.envSteps;
    if (savedAt === 0) return;
    for (const [name, stored] of Object.entries(setup.outputs())) writeTeam(join(run, name), stored);
  };

  const appendEvent = startEventFile(run, readRun(run).started, readMetrics(run));
  setupNotices(config, rollouts.pool.spec).forEach(notify);
  const longRound = config.harden
    ? 'Still auditing the team, or playing a round against its attackers.'
    : `Still playing a round of ${config.episodesPerRound} episodes. Lower episodesPerRound to see progress sooner.`;
  while (position.envSteps < steps || trainer.unfinished) {
    if (Math.floor(position.envSteps / checkpoint.everySteps) > Math.floor(savedAt / checkpoint.everySteps))
      save();
    // The round's updates keep the schedule of its start, so that a decaying rate never reaches 0.
    const clock = { envSteps: position.envSteps, progress: Math.min(position.envSteps / steps, 1) };
    const { play, played } = createCollector(rollouts, 'training', position.episodes);
    let round: Round;
    const waiting = setInterval(() => notify(longRound), LONG_ROUND_MS).unref();
    try {
      round = await trainer.collect(play, clock).finally(() => clearInterval(waiting));
    } catch (cause) {
      // Playing changes nothing in the trainer, so its state is still that of the last round's end.
      save();
      const reason = hooks.signal?.aborted ? 'Stopped.' : messageOf(cause);
      throw new Error(
        `${reason}\nThe run is saved at step ${savedAt}. Go on with: phalanx resume ${shellWord(run)}`,
        { cause },
      );
    }
    const { episodes } = round;
    checkFloor(episodes);
    const envSteps = position.envSteps + played.envSteps;
    const metrics = await round.learn({ ...clock, envSteps }).catch((cause: unknown) => {
      const kept =
        savedAt > 0 ? `The checkpoint of step ${savedAt} is kept.` : 'No checkpoint had been saved.';
      throw new Error(`${messageOf(cause)}\nTraining stopped at step ${envSteps}. ${kept}`, { cause });
    });
    checkValues(episodes, metrics.meanValue, clock.progress);
    position = {
      envSteps,
      episodes: position.episodes + played.episodes,
      seconds: Math.round(performance.now() - began) / 1000,
    };
    const progress: Progress = {
      ...position,
      steps,
      updates: trainer.updates,
      return: mean(episodes.map(returnOf)),
      length: stepsIn(episodes) / episodes.length,
      figures: meanMetrics(episodes.map((episode) => episode.figures)),
      learner: metrics,
    };
    appendMetrics(run, progress);
    appendEvent(progress);
    hooks.onProgress?.(progress);
  }
  save();
  if (trainer.updates === 0)
    notify(
      'Training ended before the first update, so the team is untrained. Raise steps, or lower algorithm.replay.warmup.',
    );
  const { envSteps, seconds } = position;
  return {
    run,
    envSteps,
    updates: trainer.updates,
    seconds,
    backend,
    weightsSha256: weightsSha256(Object.values(setup.outputs())[0]),
  };
}
