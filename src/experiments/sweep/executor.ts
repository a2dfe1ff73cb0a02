import type { Job } from './jobs.js';

/** How much of the whole a job of each kind is taken to be. */
const WEIGHTS: Readonly<Record<Job['kind'], number>> = { train: 1, attack: 0.5, evaluate: 0.1, pick: 0.01 };

export interface SweepProgress {
  /** Counts of jobs. */
  readonly total: number;
  readonly done: number;
  readonly running: number;
  readonly failed: number;
  /** An estimate of how much of the work is done, from 0 to 1. */
  readonly share: number;
}

/** What running a sweep takes, wherever its jobs run. */
export interface ExecutorOptions {
  /** A program and its arguments. With the sweep's folder and a job's key added, it does that job. */
  readonly command: readonly string[];
  /** The most jobs to run at once. */
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  onNotice?(message: string): void;
  onProgress?(progress: SweepProgress): void;
}

/** `running` has the share that is done of each job that runs. */
export function progressOf(
  jobs: readonly Job[],
  isDone: (key: string) => boolean,
  running: ReadonlyMap<string, number>,
  failed: number,
): SweepProgress {
  let [whole, part, done] = [0, 0, 0];
  for (const { key, kind } of jobs) {
    const finished = isDone(key);
    whole += WEIGHTS[kind];
    part += WEIGHTS[kind] * (finished ? 1 : (running.get(key) ?? 0));
    done += Number(finished);
  }
  return { total: jobs.length, done, running: running.size, failed, share: part / whole };
}
