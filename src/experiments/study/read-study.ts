import { statSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { holdsSweep } from '../sweep/sweep-folder.js';
import { readRuns } from './read-runs.js';
import { readSweep } from './read-sweep.js';
import type { Study } from './study.js';

/** Reads a sweep, a run, or a folder of runs, finished or not. */
export function readStudy(folder: string): Study {
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats?.isDirectory())
    throw new InputError(
      `${folder} ${stats ? 'is a file' : 'does not exist'}. Name a folder that "sweep" or "train" wrote.`,
    );
  return holdsSweep(folder) ? readSweep(folder) : readRuns(folder);
}
