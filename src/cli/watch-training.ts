import type { RunSummary, TrainingHooks } from '../experiments/training/training-loop.js';
import { interruption } from './exit.js';
import { ProgressBar } from './progress-bar.js';

/** Trains with a progress bar, and saves a checkpoint on Ctrl-C. */
export async function watchTraining(
  start: (hooks: TrainingHooks) => Promise<RunSummary>,
): Promise<RunSummary> {
  const bar = new ProgressBar();
  let training = true;
  try {
    return await start({
      signal: interruption(
        () => training && bar.notify('Saving a checkpoint. Press Ctrl-C again to quit without one.'),
      ),
      onNotice: (message) => bar.notify(message),
      onProgress: (progress) => bar.update(progress),
    });
  } finally {
    training = false;
    bar.finish();
  }
}
