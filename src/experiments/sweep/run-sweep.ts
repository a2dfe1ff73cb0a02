import { InputError } from '../../errors.js';
import { lockFolder } from '../storage/folder-lock.js';
import { makeFolder } from '../storage/run-folder.js';
import type { ExecutorOptions } from './executor.js';
import { runLocally } from './local-executor.js';
import { planSweep } from './planner.js';
import { awaitQueue, cancelCommand, queuedJobs, recordLosses, submit } from './slurm-executor.js';
import type { SlurmSettings, SweepFile } from './sweep-file.js';
import { checkSweepFolder, holdsSweep, SweepFolder } from './sweep-folder.js';
import { join } from 'node:path';
import { z } from 'zod';
import { pathsIn } from '../config/config-layers.js';
import { contentsOf, inputSchema, sameContents } from '../storage/run-inputs.js';
import { readStored, writeStored } from '../storage/stored-json.js';

export interface SweepOptions extends ExecutorOptions {
  readonly executor: 'local' | 'slurm';
  /** With Slurm: return once the jobs are submitted. */
  readonly detach?: boolean;
}

/** The sweep as it would stand in the folder `out`, with what is already done there. It writes nothing. */
export async function prepareSweep(file: SweepFile, out: string): Promise<SweepFolder> {
  checkSweepFolder(out);
  return new SweepFolder(out, await planSweep(file, out));
}

/** Jobs are known by the paths in their settings, so an edited file would leave old results standing as new ones. */
function checkInputs(sweep: SweepFolder): void {
  const file = join(sweep.path, 'inputs.json');
  const known =
    readStored(file, z.object({ inputs: z.record(z.string(), inputSchema.shape.contents) }))?.inputs ?? {};
  const paths = sweep.plan.jobs.flatMap((job) => {
    if (job.kind === 'pick') return [];
    const settings = job.kind === 'train' ? job.choices.map((choice) => choice.settings) : [job.settings];
    return [...settings, { against: job.kind === 'evaluate' ? job.against : [] }].flatMap(pathsIn);
  });
  for (const path of new Set(paths.filter(({ key }) => key !== 'env.ca').map((each) => each.path))) {
    const contents = contentsOf(path);
    if (contents === undefined) continue;
    if (!sameContents((known[path] ??= contents), contents))
      throw new InputError(
        `${path} has changed since this sweep used it. Save it under a new name, or choose another --out.`,
      );
  }
  if (Object.keys(known).length > 0) writeStored(file, { inputs: known });
}

function replacePlan(sweep: SweepFolder, { onNotice }: SweepOptions): void {
  checkInputs(sweep);
  if (holdsSweep(sweep.path)) {
    const before = SweepFolder.open(sweep.path);
    const keys = new Set(sweep.plan.jobs.map(({ key }) => key));
    const dropped = before.plan.jobs.filter(
      ({ key, kind }) => kind === 'train' && !keys.has(key) && before.isDone(key),
    );
    if (dropped.length > 0)
      onNotice?.(
        `Finished runs that no team's settings match now: ${dropped.length}. They are kept, but not reported.`,
      );
  }
  sweep.savePlan();
  sweep.forgetFailures();
}

async function execute(sweep: SweepFolder, slurm: SlurmSettings, options: SweepOptions): Promise<void> {
  const onSlurm = options.executor === 'slurm';
  // Results that were copied from a cluster can be finished on a machine that has no Slurm.
  const queued = await queuedJobs(sweep.path).catch((error: unknown) => {
    if (onSlurm || !(error instanceof InputError)) throw error;
    return [];
  });
  if (queued.length > 0) {
    const keys = new Set(sweep.plan.jobs.map(({ key }) => key));
    if (!onSlurm || queued.some(({ key }) => !keys.has(key)))
      throw new InputError(
        `Slurm still holds jobs of ${sweep.path}. Wait for them, or run: ${cancelCommand(queued)}`,
      );
    options.onNotice?.(
      `Slurm still holds ${queued.length} of the jobs. No more are submitted until they end.`,
    );
    if (!options.detach) await awaitQueue(sweep, options);
    if (options.detach || options.signal?.aborted) return;
  }
  replacePlan(sweep, options);
  if (!onSlurm) return runLocally(sweep, options);
  await submit(sweep, slurm, options);
  if (options.detach) return;
  await awaitQueue(sweep, options);
  if (!options.signal?.aborted) recordLosses(sweep);
}

/** Does the jobs that are not done. A job's failure is recorded in the folder, and is not thrown. */
export async function runSweep(
  sweep: SweepFolder,
  slurm: SlurmSettings,
  options: SweepOptions,
): Promise<void> {
  const unlock = lockFolder(makeFolder(sweep.path, false));
  try {
    await execute(sweep, slurm, options);
  } finally {
    unlock();
  }
}
