import type { SweepProgress } from '../experiments/sweep/executor.js';
import { duration } from './output.js';
import { StatusLine } from './status-line.js';

/** Shows how far a sweep has come. */
export class SweepBar extends StatusLine {
  private start?: { at: number; share: number };

  update({ total, done, running, failed, share }: SweepProgress): void {
    this.start ??= { at: performance.now(), share };
    const gained = share - this.start.share;
    const seconds = (performance.now() - this.start.at) / 1000;
    this.show(done === total, () => [
      this.bar(share),
      `${Math.floor(100 * share)}%`,
      `${done} of ${total} jobs done`,
      running > 0 && `${running} running`,
      failed > 0 && `${failed} failed`,
      gained > 0 && done < total && `about ${duration((seconds * (1 - share)) / gained)} left`,
    ]);
  }
}
