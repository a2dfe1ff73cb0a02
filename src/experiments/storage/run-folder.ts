import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { z } from 'zod';
import { draftOf, writeAtomically } from '../../atomic-file.js';
import { isRecord, readDataFile } from '../../data-file.js';
import type { EnvSpec } from '../../envs/env.js';
import { parseSpec } from '../../envs/spec.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import type { Arrays, StateDict } from '../../marl/core/state-dict.js';
import { shellWord } from '../../shell-word.js';
import { validate } from '../../validate.js';
import type { Layer } from '../config/config-layers.js';
import type { Config } from '../config/config.js';
import { LOCK_FILE } from './folder-lock.js';
import { checkFormat, FORMAT_VERSION } from './format-version.js';
import { metricsBytes } from './metrics-file.js';
import { packageVersion } from '../../package-files.js';
import { readSafetensors, writeSafetensors } from './safetensors.js';
import { inputSchema, inputsOf, relocate, type Input } from './run-inputs.js';

const RUN_FILE = 'run.json';
const CONFIG_FILE = 'config.yaml';
const CHECKPOINT_FILE = 'checkpoint.safetensors';

const amount = z.number().min(0);
const positionSchema = z.object({ envSteps: amount, episodes: amount, seconds: amount });
const checkpointSchema = z.object({ position: positionSchema, metricsBytes: amount });

/** How far a run has come. All its random streams follow from these counts, the learner's and the seed. */
export type Position = z.output<typeof positionSchema>;

interface Checkpoint extends z.output<typeof checkpointSchema> {
  readonly arrays: Arrays;
}

export function holdsRun(folder: string): boolean {
  return existsSync(join(folder, RUN_FILE));
}

/** Refuses a folder that holds anything. */
export function checkVacant(folder: string): void {
  if (!existsSync(folder)) return;
  if (!statSync(folder).isDirectory()) throw new InputError(`${folder} is a file. Choose another --out.`);
  if (holdsRun(folder)) {
    throw new InputError(
      `${folder} already holds a run. Choose another --out, or go on with: phalanx resume ${shellWord(folder)}`,
    );
  }
  const names = readdirSync(folder);
  // A run that was killed as it started has left only these.
  const leftovers = names.includes(draftOf(RUN_FILE))
    ? [draftOf(RUN_FILE), CONFIG_FILE, draftOf(CONFIG_FILE)]
    : [];
  if (names.some((name) => name !== LOCK_FILE && !leftovers.includes(name))) {
    throw new InputError(`${folder} is not empty. Choose another --out.`);
  }
}

/** Makes the folder `path` or, if `numbered` and that is taken, the first free one of path-2, path-3, ... */
export function makeFolder(path: string, numbered: boolean): string {
  for (let number = 1; ; number++) {
    const folder = number === 1 ? path : `${path}-${number}`;
    try {
      mkdirSync(dirname(folder), { recursive: true });
      mkdirSync(folder, { recursive: !numbered });
      return folder;
    } catch (error) {
      if (numbered && codeOf(error) === 'EEXIST' && existsSync(folder)) continue;
      throw new InputError(`Cannot make the folder ${folder}: ${messageOf(error)}.`);
    }
  }
}

/** The settings that bear on this kind of run. */
export function usedSettings(config: Config): Layer {
  const unused = config.attack.team
    ? ['team', 'algorithm']
    : config.harden
      ? []
      : config.batpal
        ? ['attack']
        : ['attack', 'attacker'];
  return Object.fromEntries(Object.entries(config).filter(([key]) => !unused.includes(key)));
}

export function writeConfig(folder: string, config: Config): void {
  writeAtomically(
    join(folder, CONFIG_FILE),
    stringify(usedSettings(config), { aliasDuplicateObjects: false }),
  );
}

/** What later commands compare with, to notice an edit. Runs from before these were kept have neither. */
const recordSchema = z.object({
  inputs: z.array(inputSchema).default([]),
  settings: z.record(z.string(), z.unknown()).optional(),
});

/** Stores the settings that a run goes on with, and where its inputs now are. */
export function updateRun(folder: string, config: Config): void {
  const run = readDataFile(join(folder, RUN_FILE), 'run file') as Record<string, unknown>;
  const found = inputsOf(config, folder);
  // A file that only the start needed may have gone since.
  const gone = validate(recordSchema, run).inputs.filter(
    ({ key }) => !found.some((input) => input.key === key),
  );
  writeConfig(folder, config);
  const updated = { ...run, inputs: [...found, ...gone], settings: usedSettings(config) };
  writeAtomically(join(folder, RUN_FILE), `${JSON.stringify(updated, null, 2)}\n`);
}

export function startRun(folder: string, config: Config, spec: EnvSpec, backend: string): void {
  writeFileSync(join(folder, draftOf(RUN_FILE)), '');
  writeConfig(folder, config);
  const provenance = {
    formatVersion: FORMAT_VERSION,
    phalanx: packageVersion(),
    node: process.versions.node,
    backend,
    seed: config.seed,
    started: new Date().toISOString(),
    env: spec,
    inputs: inputsOf(config, folder),
    settings: usedSettings(config),
  };
  writeAtomically(join(folder, RUN_FILE), `${JSON.stringify(provenance, null, 2)}\n`);
}

export interface StoredRun {
  /** Its config.yaml, with the paths of files that have moved along with it put right. */
  readonly layer: Layer;
  readonly inputs: readonly Input[];
  /** Those that it was last trained with. */
  readonly settings?: Layer;
  /** Of the env that it trains on. */
  readonly spec: EnvSpec;
  /** The backend and the time that it started with. */
  readonly backend: string;
  readonly started: Date;
}

export function readRun(folder: string): StoredRun {
  const path = join(folder, RUN_FILE);
  if (!existsSync(path)) {
    throw new InputError(
      `${folder} is not a run folder: ${existsSync(folder) ? `it has no ${RUN_FILE}` : 'it does not exist'}.`,
    );
  }
  const run = readDataFile(path, 'run file');
  if (!isRecord(run)) throw new InputError(`The run file ${path} is damaged.`);
  checkFormat(run.formatVersion, path);
  const layer = readDataFile(join(folder, CONFIG_FILE), 'config file');
  if (!isRecord(layer)) throw new InputError(`The config file ${join(folder, CONFIG_FILE)} is damaged.`);
  // Every key is written out, so a config without this one is from before it existed.
  if (isRecord(layer.groupDR)) layer.groupDR.revision ??= 1;
  const { inputs, settings } = validate(recordSchema, run, { context: `In ${path}` });
  return {
    ...relocate(layer, inputs, folder),
    settings,
    spec: parseSpec(run.env, path),
    backend: String(run.backend),
    started: new Date(String(run.started)),
  };
}

export const checkpointPath = (folder: string): string => join(folder, CHECKPOINT_FILE);

export function writeCheckpoint(folder: string, position: Position, arrays: StateDict): void {
  writeSafetensors(checkpointPath(folder), {
    arrays,
    content: { position, metricsBytes: metricsBytes(folder) },
  });
}

/** Gives nothing for a run that ended before its first checkpoint. */
export function readCheckpoint(folder: string): Checkpoint | undefined {
  const path = checkpointPath(folder);
  // Weights are written after the checkpoint, so weights alone mean that the checkpoint was removed.
  if (!readdirSync(folder).some((name) => name.endsWith('.safetensors'))) return undefined;
  const { arrays, content } = readSafetensors(path, 'checkpoint');
  return { arrays, ...validate(checkpointSchema, content, { context: `In ${path}` }) };
}
