/** Starts and resumes runs whose settings are settled. */
import { isDeepStrictEqual } from 'node:util';
import { join } from 'node:path';
import type { EnvSpec } from '../../envs/env.js';
import { specDifference } from '../../envs/spec.js';
import { InputError, messageOf } from '../../errors.js';
import type { Layer } from '../config/config-layers.js';
import type { Config } from '../config/config.js';
import { lockFolder } from '../storage/folder-lock.js';
import { rewindMetrics } from '../storage/metrics-file.js';
import { inputsOf } from '../storage/run-inputs.js';
import {
  checkVacant,
  makeFolder,
  readCheckpoint,
  readRun,
  startRun,
  updateRun,
  usedSettings,
  type Position,
} from '../storage/run-folder.js';
import { readPlainTeam } from '../storage/team-file.js';
import {
  runRounds,
  withRunContext,
  type RunContext,
  type RunSummary,
  type TrainingHooks,
} from './training-loop.js';
import type { SetupFactory } from './training-types.js';

const BEGINNING: Position = { envSteps: 0, episodes: 0, seconds: 0 };

function warmStart({ config, rollouts, setup }: RunContext): void {
  setup.begin?.();
  if (config.warmStart === undefined) return;
  const { weights } = readPlainTeam(config.warmStart, rollouts.pool.spec, 'warmStart');
  try {
    setup.loadWeights?.(weights);
  } catch (error) {
    throw new InputError(
      `warmStart needs the same team settings as ${config.warmStart}. ${messageOf(error)}`,
    );
  }
}

/** Runs a config in a new folder: `out`, or else one under `runs/` that is called after `name`. */
export function startTraining(
  config: Config,
  name: string | undefined,
  options: TrainingHooks & { readonly out?: string },
  setUp?: SetupFactory,
): Promise<RunSummary> {
  const { out } = options;
  if (out !== undefined) checkVacant(out);
  return withRunContext(config, options, setUp, async (parts) => {
    const { spec } = parts.rollouts.pool;
    warmStart(parts);
    const usual = join('runs', `${(name ?? spec.name).replace(/[^\w-]+/g, '-')}-seed${config.seed}`);
    const run = makeFolder(out ?? usual, out === undefined);
    const unlock = lockFolder(run);
    try {
      checkVacant(run);
      startRun(run, config, spec, parts.backend);
      return await runRounds(parts, run, BEGINNING, options);
    } finally {
      unlock();
    }
  });
}

function checkSameEnv(trained: EnvSpec, found: EnvSpec): void {
  const changed = specDifference(trained, found);
  if (changed === undefined) return;
  const [before, now] = [trained, found].map((spec) => JSON.stringify(spec[changed] ?? null).slice(0, 120));
  throw new InputError(
    `The env is not the one that the run started on: its ${changed} was ${before}, and is now ${now}.`,
  );
}

/** Loads the run's checkpoint into the learner, and says where training stands. */
function restore(parts: RunContext, run: string): Position {
  const checkpoint = readCheckpoint(run);
  if (checkpoint === undefined) warmStart(parts);
  try {
    if (checkpoint) parts.setup.trainer.state.load(checkpoint.arrays);
  } catch (error) {
    throw new InputError(
      `The checkpoint of ${run} does not fit its config.yaml; undo any edit to that. ${messageOf(error)}`,
    );
  }
  rewindMetrics(run, checkpoint?.metricsBytes ?? 0);
  return checkpoint?.position ?? BEGINNING;
}

/** Goes on with a config that is known to be the run's own, whatever its folder says. */
export async function resumeWith(
  run: string,
  config: Config,
  options: TrainingHooks,
  setUp?: SetupFactory,
): Promise<RunSummary> {
  const stored = readRun(run);
  const unlock = lockFolder(run);
  try {
    return await withRunContext(config, options, setUp, async (parts) => {
      checkSameEnv(stored.spec, parts.rollouts.pool.spec);
      const position = restore(parts, run);
      const moved = !isDeepStrictEqual(stored.inputs, inputsOf(config, run));
      const settings = JSON.parse(JSON.stringify(usedSettings(config))) as Layer;
      if ((stored.settings && moved) || !isDeepStrictEqual(stored.settings ?? stored.layer, settings))
        updateRun(run, config);
      if (parts.backend !== stored.backend) {
        options.onNotice?.(
          `The run started on ${stored.backend} and goes on with ${parts.backend}, which rounds differently.`,
        );
      }
      return runRounds(parts, run, position, options);
    });
  } finally {
    unlock();
  }
}
