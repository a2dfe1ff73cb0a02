import type { EnvSpec } from '../../envs/env.js';
import { InputError } from '../../errors.js';
import type { StoredThreat } from '../storage/audit-files.js';
import type { StoredResult } from '../storage/evaluation-files.js';
import type { Progress } from '../storage/metrics-file.js';
import type { Recording } from '../storage/recording.js';
import type { Picked } from './summary.js';
import { resolve } from 'node:path';
import type { Layer } from '../config/config-layers.js';
import { valueAt } from '../config/runtime-settings.js';

export interface StudyRun {
  /** A scripted team has one run, with no seed. */
  readonly seed?: number;
  readonly results: readonly StoredResult[];
  /** The audit of each threat. Its worst case is among `results` too. */
  readonly audits?: readonly StoredThreat[];
  /** The folder of the run that it was built on, or else its own. */
  readonly origin?: string;
  /** A sample of its rounds. */
  readonly rounds: readonly Progress[];
}

export interface StudyTeam {
  readonly name: string;
  readonly scripted: boolean;
  readonly spec: EnvSpec;
  readonly picked?: Picked;
  /** The name of the team that it was hardened from. */
  readonly hardens?: string;
  readonly runs: readonly StudyRun[];
  /** Reads them, from one of its runs. */
  recordings(): Recording[];
}

/** Teams that are to be compared, with all that is known of them so far. */
export interface Study {
  readonly title: string;
  readonly description?: string;
  /** What a reader should know, such as that work is unfinished. */
  readonly notes: string[];
  readonly teams: readonly StudyTeam[];
}

/** One damaged file does not cost a study the rest: it becomes a note. */
export function orNote<T>(notes: string[], read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notes.push(`Left out: ${error.message}`);
    return undefined;
  }
}

/** Runs with one origin share its luck, so they can be compared in pairs. */
export function originOf(folder: string, layer: Layer): string {
  const hardened = valueAt(layer, 'harden.controller') ? undefined : valueAt(layer, 'harden.team');
  return resolve(String(valueAt(layer, 'batpal.reference') ?? layer.warmStart ?? hardened ?? folder));
}
