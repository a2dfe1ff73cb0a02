import { mean } from '../../statistics/statistics.js';
import { validate } from '../../validate.js';
import { configSchema } from '../config/config.js';
import type { Job, TrainJob } from './jobs.js';

/** The work of the other kinds of job, as a share of the sweep's mean training. */
const WEIGHTS = { attack: 0.5, evaluate: 0.1, audit: 1, pick: 0.01 } as const;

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

const stepsOf = ({ choices }: TrainJob): number =>
  mean(choices.map(({ settings }) => validate(configSchema.shape.steps, settings.steps)));

/** `running` has the share that is done of each job that runs. */
export function progressOf(
  jobs: readonly Job[],
  isDone: (key: string) => boolean,
  running: ReadonlyMap<string, number>,
  failed: number,
): SweepProgress {
  const meanSteps = mean(jobs.filter((job) => job.kind === 'train').map(stepsOf));
  let [whole, part, done] = [0, 0, 0];
  for (const job of jobs) {
    const finished = isDone(job.key);
    const weight = job.kind === 'train' ? stepsOf(job) / meanSteps : WEIGHTS[job.kind];
    whole += weight;
    part += weight * (finished ? 1 : (running.get(job.key) ?? 0));
    done += Number(finished);
  }
  return { total: jobs.length, done, running: running.size, failed, share: part / whole };
}
