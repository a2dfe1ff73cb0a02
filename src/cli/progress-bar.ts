import type { Progress } from '../experiments/trainer.js';
import { duration, figure, whole } from './output.js';

const BAR_WIDTH = 16;
const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 10_000;
const CLEAR_LINE = '\r\x1b[K';

/** Shows training's progress on stderr: as a bar on a terminal, and otherwise as a line now and then. */
export class ProgressBar {
  private readonly terminal = process.stderr.isTTY;
  private shownAt = -Infinity;
  private drawn = false;
  private smoothed?: { return: number; won: number };

  constructor(readonly title = '') {}

  update(progress: Progress): void {
    const { envSteps, steps } = progress;
    const latest = { return: progress.return, won: progress.figures.won };
    const blend = (before: number, now: number): number =>
      Number.isFinite(before) ? 0.8 * before + 0.2 * (now ?? before) : now;
    const before = this.smoothed ?? latest;
    this.smoothed = { return: blend(before.return, latest.return), won: blend(before.won, latest.won) };

    const now = performance.now();
    if (envSteps < steps && now - this.shownAt < (this.terminal ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS))
      return;
    this.shownAt = now;
    const share = Math.min(envSteps / steps, 1);
    const rate = envSteps / Math.max(progress.seconds, 1e-3);
    const filled = Math.round(share * BAR_WIDTH);
    const { won } = this.smoothed;
    const line = [
      this.title,
      this.terminal ? `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}` : `${whole(envSteps)} steps`,
      `${Math.floor(100 * share)}%`,
      `${whole(rate)} steps/s`,
      `${duration(Math.max(steps - envSteps, 0) / rate)} left`,
      `return ${figure(this.smoothed.return)}`,
      won === undefined ? '' : `won ${Math.round(100 * won)}%`,
    ]
      .filter(Boolean)
      .join('  ');
    process.stderr.write(
      this.terminal ? CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1) : `${line}\n`,
    );
    this.drawn = this.terminal;
  }

  /** Prints a message on a line of its own. */
  notify(message: string): void {
    process.stderr.write(`${this.drawn ? CLEAR_LINE : ''}${message}\n`);
    this.drawn = false;
  }

  finish(): void {
    if (this.drawn) process.stderr.write('\n');
    this.drawn = false;
  }
}
