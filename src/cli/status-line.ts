const BAR_WIDTH = 16;
const TERMINAL_INTERVAL_MS = 100;
const LOG_INTERVAL_MS = 10_000;
const CLEAR_LINE = '\r\x1b[K';

/** A line on stderr that is redrawn on a terminal, and otherwise printed now and then. */
export class StatusLine {
  private readonly terminal = process.stderr.isTTY;
  private shownAt = -Infinity;
  private drawn = false;

  /** Prints a message on a line of its own. */
  notify(message: string): void {
    process.stderr.write(`${this.drawn ? CLEAR_LINE : ''}${message}\n`);
    this.drawn = false;
  }

  finish(): void {
    if (this.drawn) process.stderr.write('\n');
    this.drawn = false;
  }

  /** Empty off a terminal. */
  protected bar(share: number): string {
    const filled = Math.round(share * BAR_WIDTH);
    return this.terminal ? `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}` : '';
  }

  /** Shows the parts that are not empty, unless a line was shown a moment ago and this is not the last. */
  protected show(last: boolean, parts: () => (string | false)[]): void {
    const now = performance.now();
    if (!last && now - this.shownAt < (this.terminal ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)) return;
    this.shownAt = now;
    const line = parts().filter(Boolean).join('  ');
    process.stderr.write(
      this.terminal ? CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1) : `${line}\n`,
    );
    this.drawn = this.terminal;
  }
}
