import type { Progress } from '../experiments/storage/metrics-file.js';
import { figure } from '../report/verdict.js';
import { duration, whole } from './output.js';
import { StatusLine } from './status-line.js';

/** Shows training's progress. */
export class ProgressBar extends StatusLine {
  private smoothed?: { return: number; won: number };

  constructor(readonly title = '') {
    super();
  }

  update(progress: Progress): void {
    const { envSteps, steps } = progress;
    const latest = { return: progress.return, won: progress.figures.won };
    const blend = (before: number, now: number): number =>
      Number.isFinite(before) ? 0.8 * before + 0.2 * (now ?? before) : now;
    const before = this.smoothed ?? latest;
    const smoothed = { return: blend(before.return, latest.return), won: blend(before.won, latest.won) };
    this.smoothed = smoothed;

    const share = Math.min(envSteps / steps, 1);
    const rate = envSteps / Math.max(progress.seconds, 1e-3);
    this.show(envSteps >= steps, () => [
      this.title,
      this.bar(share) || `${whole(envSteps)} steps`,
      `${Math.floor(100 * share)}%`,
      `${whole(rate)} steps/s`,
      `${duration(Math.max(steps - envSteps, 0) / rate)} left`,
      `return ${figure(smoothed.return)}`,
      smoothed.won !== undefined && `won ${Math.round(100 * smoothed.won)}%`,
    ]);
  }
}
