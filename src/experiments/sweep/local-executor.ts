import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, resolve } from 'node:path';
import { messageOf } from '../../errors.js';
import { progressOf, type ExecutorOptions } from './executor.js';
import type { Job } from './jobs.js';
import type { SweepFolder } from './sweep-folder.js';

/** What a job's process sends to the sweep's. */
export interface JobMessage {
  /** Of its work that is done. */
  readonly share: number;
}

function startProcess(sweep: SweepFolder, job: Job, [program, ...args]: readonly string[]): ChildProcess {
  const log = openSync(join(sweep.path, sweep.logOf(job)), 'a');
  try {
    return spawn(program, [...args, resolve(sweep.path), job.key], { stdio: ['ignore', log, log, 'ipc'] });
  } finally {
    closeSync(log);
  }
}

/** Runs each job that is not done in a process of its own, as soon as those that it needs are done. */
export async function runLocally(sweep: SweepFolder, options: ExecutorOptions): Promise<void> {
  const { plan } = sweep;
  const { signal } = options;
  const slots = options.jobs ?? Math.max(Math.floor(availableParallelism() / plan.threads), 1);
  const waiting = new Set(sweep.pending());
  const undone = new Set([...waiting].map(({ key }) => key));
  const shares = new Map<string, number>();
  const running = new Map<ChildProcess, Promise<void>>();
  let failed = 0;
  const report = (): void =>
    options.onProgress?.(progressOf(plan.jobs, (key) => !undone.has(key), shares, failed));
  const stop = (): void => running.forEach((_, child) => child.kill('SIGTERM'));

  const follow = async (job: Job, child: ChildProcess): Promise<void> => {
    shares.set(job.key, 0);
    child.on('message', ({ share }: JobMessage) => {
      if (shares.has(job.key) && Number.isFinite(share)) shares.set(job.key, share);
      report();
    });
    const ending = await once(child, 'exit').then(
      ([code, killer]) => String(killer ?? `code ${code}`),
      messageOf,
    );
    running.delete(child);
    shares.delete(job.key);
    if (sweep.isDone(job.key)) undone.delete(job.key);
    else if (!signal?.aborted) {
      const error = sweep.outcome(job.key)?.error ?? `Its process ended with ${ending}.`;
      sweep.saveOutcome(job.key, { error });
      failed++;
      options.onNotice?.(`Failed: ${job.title}. ${error.split('\n')[0]}`);
    }
  };

  signal?.addEventListener('abort', stop);
  try {
    for (;;) {
      for (const job of waiting) {
        if (running.size >= slots || signal?.aborted) break;
        if (job.needs.some((key) => undone.has(key))) continue;
        waiting.delete(job);
        const child = startProcess(sweep, job, options.command);
        running.set(child, follow(job, child));
      }
      report();
      if (running.size === 0) return;
      await Promise.race(running.values());
    }
  } finally {
    signal?.removeEventListener('abort', stop);
    stop();
  }
}
