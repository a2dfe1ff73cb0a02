import { join } from 'node:path';
import { packagePath } from '../package-files.js';
import { runSweep, type SweepOptions } from '../experiments/sweep/run-sweep.js';
import type { SlurmSettings } from '../experiments/sweep/sweep-file.js';
import type { SweepFolder } from '../experiments/sweep/sweep-folder.js';
import { interruption } from './exit.js';
import { SweepBar } from './sweep-bar.js';

/** Runs a sweep with a progress bar. On Ctrl-C, jobs on this machine save their checkpoints. */
export async function watchSweep(
  sweep: SweepFolder,
  slurm: SlurmSettings,
  options: Pick<SweepOptions, 'executor' | 'jobs' | 'detach'>,
): Promise<void> {
  const bar = new SweepBar();
  const local = options.executor === 'local';
  const signal = interruption(() => local && bar.notify('Saving checkpoints.'));
  await runSweep(sweep, slurm, {
    ...options,
    command: [process.execPath, packagePath('dist/cli/main.js'), 'job'],
    signal,
    onNotice: (message) => bar.notify(message),
    onProgress: (progress) => bar.update(progress),
  }).finally(() => bar.finish());
  if (!signal.aborted) return;
  throw new Error(
    local
      ? `Stopped. The work so far is in ${sweep.path}, and "phalanx sweep" goes on from there.`
      : 'Stopped waiting. The jobs stay with Slurm, and the same command follows them again.',
  );
}

/** Throws if any job is not done. */
export function checkFinished(sweep: SweepFolder): void {
  const [pending, failures] = [sweep.pending(), sweep.failures()];
  if (pending.length === 0) return;
  const held =
    pending.length > failures.length ? `, holding up ${pending.length - failures.length} more` : '';
  const log = failures.length > 0 ? ` See ${join(sweep.path, sweep.logOf(failures[0].job))}` : '';
  throw new Error(
    `${failures.length} of ${sweep.plan.jobs.length} jobs failed${held}. Running the sweep again tries them again.${log}`,
  );
}
