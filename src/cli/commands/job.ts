import { resolve } from 'node:path';
import type { JobMessage } from '../../experiments/sweep/local-executor.js';
import { runJob } from '../../experiments/sweep/run-job.js';
import { SweepFolder } from '../../experiments/sweep/sweep-folder.js';
import { interruption } from '../exit.js';
import { ProgressBar } from '../progress-bar.js';

const MESSAGE_INTERVAL_MS = 250;

/** One job of a sweep, as an executor starts it. */
export async function jobCommand({ dir, key }: { dir: string; key: string }): Promise<void> {
  const signal = interruption();
  // If the sweep's own process is killed, its jobs save their work and follow it.
  const leave = (): void => void process.kill(process.pid, 'SIGTERM');
  process.once('disconnect', leave);
  if (process.send && !process.connected) leave();

  const sweep = SweepFolder.open(resolve(dir));
  process.chdir(sweep.path);
  const bar = new ProgressBar();
  let sentAt = 0;
  bar.notify(`${new Date().toISOString()} ${sweep.job(key).title}`);
  await runJob(sweep, key, {
    signal,
    onNotice: (message) => bar.notify(message),
    onProgress(progress) {
      bar.update(progress);
      if (performance.now() - sentAt < MESSAGE_INTERVAL_MS) return;
      sentAt = performance.now();
      const message: JobMessage = { share: Math.min(progress.envSteps / progress.steps, 1) };
      process.send?.(message, undefined, undefined, () => {});
    },
  });
}
