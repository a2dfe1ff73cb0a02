import type { ComparisonHooks } from '../experiments/harden/verdict.js';
import type { RunSummary, TrainingHooks } from '../experiments/training/training-loop.js';
import { AuditLine } from './commands/audit.js';
import { interruption } from './exit.js';
import { ProgressBar } from './progress-bar.js';

/** Trains with a progress bar, and saves a checkpoint on Ctrl-C. */
export async function watchTraining(
  start: (hooks: TrainingHooks & ComparisonHooks) => Promise<RunSummary>,
): Promise<RunSummary> {
  const bar = new ProgressBar();
  const audits = new AuditLine();
  let training = true;
  try {
    return await start({
      signal: interruption(
        () => training && bar.notify('Saving a checkpoint. Press Ctrl-C again to quit without one.'),
      ),
      onNotice: (message) => (training ? bar : audits).notify(message),
      onAuditProgress(progress) {
        if (training) bar.finish();
        training = false;
        audits.update({ ...progress, threat: `${progress.audit}: ${progress.threat}` });
      },
      onProgress: (progress) => bar.update(progress),
    });
  } finally {
    training = false;
    bar.finish();
    audits.finish();
  }
}
