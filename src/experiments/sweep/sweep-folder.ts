import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { draftOf } from '../../atomic-file.js';
import { InputError } from '../../errors.js';
import { storedThreatSchema } from '../storage/audit-files.js';
import { storedResultSchema } from '../storage/evaluation-files.js';
import { LOCK_FILE } from '../storage/folder-lock.js';
import { holdsRun } from '../storage/run-folder.js';
import { readStored, writeStored } from '../storage/stored-json.js';
import { slugOf, type Job, type Plan } from './jobs.js';

const PLAN_FILE = 'sweep.json';
export const LOGS = 'logs';

const planSchema = z.looseObject({
  title: z.string(),
  teams: z.array(
    z.looseObject({ name: z.string(), runs: z.array(z.looseObject({ evaluations: z.array(z.string()) })) }),
  ),
  jobs: z.array(
    z.looseObject({ key: z.string().regex(/^[0-9a-f]{12}$/), title: z.string(), needs: z.array(z.string()) }),
  ),
  reused: z.record(z.string(), z.string()),
});

const outcomeSchema = z.object({
  /** Of a job that failed. */
  error: z.string().optional(),
  /** Of training: the run's folder, within the sweep's. */
  run: z.string().optional(),
  /** Of an evaluation. */
  results: z.array(storedResultSchema).readonly().optional(),
  /** Of an audit, which has `results` too. */
  audits: z.array(storedThreatSchema).optional(),
  spec: z.unknown().optional(),
  refusals: z.array(z.object({ condition: z.string(), reason: z.string() })).optional(),
  /** Of a pick: each candidate's return on the validation conditions, and the index of the best. */
  returns: z.array(z.number()).optional(),
  picked: z.number().int().optional(),
});
export type Outcome = z.output<typeof outcomeSchema>;

export function holdsSweep(folder: string): boolean {
  return existsSync(join(folder, PLAN_FILE));
}

/** Refuses a folder that holds anything but a sweep. */
export function checkSweepFolder(folder: string): void {
  if (!existsSync(folder) || holdsSweep(folder)) return;
  if (!statSync(folder).isDirectory()) throw new InputError(`${folder} is a file. Choose another --out.`);
  if (readdirSync(folder).some((name) => name !== LOCK_FILE && name !== draftOf(PLAN_FILE)))
    throw new InputError(`${folder} is not empty, and holds no sweep. Choose another --out.`);
}

/** A plan, and what has come of its jobs. */
export class SweepFolder {
  private readonly jobs: Map<string, Job>;
  private readonly finished = new Set<string>();

  constructor(
    readonly path: string,
    readonly plan: Plan,
  ) {
    this.jobs = new Map(plan.jobs.map((job) => [job.key, job]));
  }

  static open(path: string): SweepFolder {
    const plan = readStored(join(path, PLAN_FILE), planSchema);
    if (!plan) throw new InputError(`${path} holds no sweep: it has no ${PLAN_FILE}.`);
    return new SweepFolder(path, plan as unknown as Plan);
  }

  savePlan(): void {
    writeStored(join(this.path, PLAN_FILE), this.plan);
    mkdirSync(join(this.path, LOGS), { recursive: true });
  }

  job(key: string): Job {
    const job = this.jobs.get(key);
    if (!job) throw new InputError(`The sweep in ${this.path} has no job ${key}.`);
    return job;
  }

  /** Within the sweep's folder. */
  logOf({ title, key }: Job): string {
    return join(LOGS, `${slugOf(title)}-${key}.log`);
  }

  /** Nothing, for a job that has not ended. A damaged record counts as a failure, so the job is done again. */
  outcome(key: string): Outcome | undefined {
    try {
      return readStored(this.outcomeFile(key), outcomeSchema);
    } catch (error) {
      if (error instanceof InputError) return { error: error.message };
      throw error;
    }
  }

  saveOutcome(key: string, outcome: Outcome): void {
    writeStored(this.outcomeFile(key), outcome);
  }

  isDone(key: string): boolean {
    if (this.finished.has(key)) return true;
    const outcome = this.outcome(key);
    if (!outcome || outcome.error !== undefined) return false;
    if (outcome.run !== undefined && !holdsRun(join(this.path, outcome.run))) return false;
    this.finished.add(key);
    return true;
  }

  pending(): Job[] {
    return this.plan.jobs.filter(({ key }) => !this.isDone(key));
  }

  failures(): { job: Job; error: string }[] {
    return this.pending().flatMap((job) => {
      const error = this.outcome(job.key)?.error;
      return error === undefined ? [] : [{ job, error }];
    });
  }

  /** Clears the way for another try. */
  forgetFailures(): void {
    for (const { job } of this.failures()) rmSync(this.outcomeFile(job.key));
  }

  /** Where a run is or will be, from the sweep's folder. Nothing while its settings are still to be picked. */
  runOf(key: string): string | undefined {
    if (Object.hasOwn(this.plan.reused, key)) return this.plan.reused[key];
    const job = this.job(key);
    if (job.kind !== 'train') return job.kind === 'attack' ? job.folder : undefined;
    const picked = job.pick === undefined ? 0 : this.outcome(job.pick)?.picked;
    return picked === undefined ? undefined : job.choices[picked].folder;
  }

  private outcomeFile(key: string): string {
    return resolve(this.path, 'jobs', `${key}.json`);
  }
}
