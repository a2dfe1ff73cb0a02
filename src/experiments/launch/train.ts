/** Starts and resumes a run of any kind. */
import { basename, parse } from 'node:path';
import { isDataFile } from '../../data-file.js';
import { InputError } from '../../errors.js';
import { BATPAL_LAMBDA } from '../../marl/attack/settings.js';
import { anchorPaths, mergeLayers, withoutValues, type Layer } from '../config/config-layers.js';
import { parseConfig, type Config } from '../config/config.js';
import { readLayers } from '../config/presets.js';
import { hardeningConfig } from '../harden/hardening-config.js';
import { hardeningSetup } from '../harden/hardening-setup.js';
import { compare, type Comparison, type ComparisonHooks } from '../harden/verdict.js';
import { checkVacant, readRun } from '../storage/run-folder.js';
import { admitModules } from '../storage/run-inputs.js';
import { checkChanges } from '../training/resume-checks.js';
import { resumeWith, startTraining } from '../training/run.js';
import type { RunSummary, TrainingHooks } from '../training/training-loop.js';
import { shellWord } from '../../shell-word.js';

export interface TrainOptions extends TrainingHooks {
  /** A preset, or the path of a config file. */
  readonly preset?: string;
  /** Settings laid over the preset's. */
  readonly config?: Layer;
  /** The run folder, which must be new or empty. By default a new one under `runs/`. */
  readonly out?: string;
}

export interface ResumeOptions extends TrainingHooks, ComparisonHooks {
  readonly run: string;
  /** New values for `steps`, `backend`, `threads`, `checkpoint` and the keys that say where the env runs. */
  readonly config?: Layer;
}

export interface HardenOptions extends Omit<TrainOptions, 'preset'>, ComparisonHooks {
  /** A run folder, `scripted:NAME`, or the path of a controller's module. */
  readonly team: string;
  /** `hijack[:k]`, `sensors[:budget]` and `world`. By default, all that apply. */
  readonly threats?: readonly string[];
}

export interface Hardened extends RunSummary, Comparison {}

function ownSettings({ config = {} }: TrainOptions): Layer {
  if (config.preset !== undefined) throw new InputError('preset can be set only in a config file.');
  return anchorPaths(config, process.cwd());
}

/** `layer` keeps its nulls, which undo settings of the team that is hardened. */
async function startHardening(layer: Layer, options: TrainOptions): Promise<[RunSummary, Config]> {
  if (options.out !== undefined) checkVacant(options.out);
  const config = await hardeningConfig(layer, options);
  const name = `${basename(config.harden?.team ?? '').replace(/^scripted:|-seed\d+$|\.\w+s$/g, '')}-hardened`;
  return [await startTraining(config, name, options, hardeningSetup), config];
}

/** The summary of a hardening run, with its audits before and after. */
async function withAudits(summary: RunSummary, config: Config, hooks: ComparisonHooks): Promise<Hardened> {
  try {
    return { ...summary, ...(await compare(summary.run, config, hooks)) };
  } catch (cause) {
    const reason = hooks.signal?.aborted ? 'Stopped.' : (cause as Error).message;
    const next = `The hardened team is saved. To audit it, go on with: phalanx resume ${shellWord(summary.run)}`;
    throw new (cause instanceof InputError ? InputError : Error)(`${reason}\n${next}`, { cause });
  }
}

/** Trains a team into a new run folder. */
export async function train(options: TrainOptions): Promise<RunSummary> {
  const { preset } = options;
  const own = ownSettings(options);
  const given = options.createEnv ? { env: { name: null } } : {};
  const layer = mergeLayers(preset === undefined ? {} : readLayers(preset), given, own);
  if (layer.harden) return (await startHardening(preset === undefined ? own : layer, options))[0];
  const config = parseConfig(mergeLayers(layer.batpal ? { attacker: { lambda: BATPAL_LAMBDA } } : {}, layer));
  const isFile = preset !== undefined && isDataFile(preset);
  return startTraining(config, isFile ? parse(preset).name : preset, options);
}

/** Trains a team against what audits find, into a new run folder, and audits it before and after. */
export async function harden(options: HardenOptions): Promise<Hardened> {
  const { team, threats } = options;
  if (typeof team !== 'string')
    throw new InputError('harden needs a team: a run, scripted:NAME or a module.');
  const own = ownSettings(options);
  const named = { ...(own.harden as Layer), team, ...(threats && { threats: [threats].flat() }) };
  return withAudits(...(await startHardening({ ...own, harden: named }, options)), options);
}

/** As `resume`, but a hardening run is not audited at its end. */
export async function resumeTraining(options: ResumeOptions): Promise<[RunSummary, Config]> {
  const { run } = options;
  const changes = anchorPaths(options.config ?? {}, process.cwd());
  const stored = readRun(run);
  const config = parseConfig(mergeLayers(stored.layer, changes));
  checkChanges(run, stored, changes, config, options);
  admitModules(run, mergeLayers(stored.layer, withoutValues(changes)), options);
  return [await resumeWith(run, config, options, config.harden && hardeningSetup), config];
}

/**
 * Goes on from a run's last checkpoint, to the weights that it would have reached without a break. For a run that
 * hardens a team, the result is that of `harden`.
 */
export async function resume(options: ResumeOptions): Promise<RunSummary & Partial<Comparison>> {
  const [summary, config] = await resumeTraining(options);
  return config.harden ? withAudits(summary, config, options) : summary;
}
