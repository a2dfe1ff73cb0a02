import { execFile } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { z } from 'zod';
import { writeAtomically } from '../../atomic-file.js';
import { codeOf, InputError, messageOf } from '../../errors.js';
import { readStored, writeStored } from '../storage/stored-json.js';
import { progressOf, type ExecutorOptions } from './executor.js';
import { arraysOf, batchScript } from './slurm-script.js';
import type { SlurmSettings } from './sweep-file.js';
import { LOGS, type SweepFolder } from './sweep-folder.js';

const SCRIPTS = 'slurm';
const QUEUE_FILE = join(SCRIPTS, 'submitted.json');
/** The controller is asked less often as the wait grows. */
const POLL_MS = { first: 1000, longest: 30_000 };
const MAX_FAILED_POLLS = 10;

const submittedSchema = z.object({
  arrays: z.array(z.object({ id: z.string(), cluster: z.string().optional(), keys: z.array(z.string()) })),
});
type Submitted = z.output<typeof submittedSchema>['arrays'];

/** A job that Slurm still holds. */
interface QueuedJob {
  readonly arrayId: string;
  readonly cluster?: string;
  readonly key: string;
  readonly running: boolean;
}

async function slurmCommand(program: string, args: readonly string[], cwd?: string): Promise<string> {
  try {
    // A user's own filters, such as SQUEUE_STATES, would hide jobs that are still queued.
    const env = Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(SQUEUE|SCANCEL)_/.test(name)),
    );
    return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 28 })).stdout;
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      throw new InputError(
        `${program} is not on the PATH. Run this where Slurm's commands are, or use --executor local.`,
      );
    const said =
      (error as { stderr?: string }).stderr?.trim().split('\n').slice(-2).join(' ') || messageOf(error);
    const Kind = program === 'sbatch' && !/contact|timed out/i.test(said) ? InputError : Error;
    throw new Kind(`Slurm refused: ${said}`, { cause: error });
  }
}

/** sbatch names the cluster when it was given a choice, and other commands must then be told it. */
const onCluster = (cluster: string | undefined): string[] => (cluster ? [`--clusters=${cluster}`] : []);

/** The jobs of the sweep in this folder that are waiting or running. */
export async function queuedJobs(folder: string): Promise<QueuedJob[]> {
  const arrays = readStored(join(folder, QUEUE_FILE), submittedSchema)?.arrays ?? [];
  if (arrays.length === 0) return [];
  // Asking by id is an error once Slurm has forgotten a job.
  const [{ cluster }] = arrays;
  const lines = await slurmCommand('squeue', [
    ...onCluster(cluster),
    '--me',
    '--all',
    '--array',
    '--noheader',
    '--format=%F %K %T',
  ]);
  return lines.split('\n').flatMap((line) => {
    const [arrayId, task, state] = line.trim().split(' ');
    const key = arrays.find(({ id }) => id === arrayId)?.keys[Number(task)];
    return key === undefined ? [] : [{ arrayId, cluster, key, running: state === 'RUNNING' }];
  });
}

export function cancelCommand(queued: readonly QueuedJob[]): string {
  return ['scancel', ...onCluster(queued[0]?.cluster), ...new Set(queued.map(({ arrayId }) => arrayId))].join(
    ' ',
  );
}

/** Slurm reads the whole path of its log as a pattern. */
function logPattern(sweep: SweepFolder): string {
  const folder = resolve(sweep.path, LOGS);
  if (folder.includes('\\'))
    throw new InputError(`Slurm cannot log to ${folder}, which has a backslash. Choose another --out.`);
  return join(folder.replaceAll('%', '%%'), 'slurm-%A_%a.log');
}

/** Submits the jobs that are not done. If Slurm refuses one array, none is left in the queue. */
export async function submit(
  sweep: SweepFolder,
  slurm: SlurmSettings,
  options: ExecutorOptions,
): Promise<void> {
  const output = logPattern(sweep);
  const ids = new Map<string, string>();
  const arrays: Submitted = [];
  mkdirSync(join(sweep.path, SCRIPTS), { recursive: true });
  try {
    for (const array of arraysOf(sweep.pending())) {
      const script = join(SCRIPTS, `${array.name}.sh`);
      writeAtomically(join(sweep.path, script), batchScript(sweep, array, { ...options, slurm }));
      // "afterok" would let one failed run hold up all the others. Each job checks what it needs for itself.
      const after = [...array.after].map((name) => ids.get(name)).join(':');
      const args = [
        '--parsable',
        `--output=${output}`,
        ...(after ? [`--dependency=afterany:${after}`] : []),
        ...slurm.options,
        // An array can wait only for others on its own cluster.
        ...onCluster(arrays[0]?.cluster),
        script,
      ];
      const [id, cluster] = (await slurmCommand('sbatch', args, sweep.path)).trim().split(';');
      ids.set(array.name, id);
      arrays.push({ id, cluster, keys: array.jobs.map(({ key }) => key) });
      writeStored(join(sweep.path, QUEUE_FILE), { arrays });
    }
  } catch (error) {
    if (ids.size > 0) await slurmCommand('scancel', [...onCluster(arrays[0].cluster), ...ids.values()]);
    throw error;
  }
  if (ids.size > 0)
    options.onNotice?.(
      `Submitted ${arrays.flatMap(({ keys }) => keys).length} jobs to Slurm, as arrays ${[...ids.values()].join(', ')}.`,
    );
}

/** Waits until Slurm holds none of the sweep's jobs. Stopping the wait leaves them in the queue. */
export async function awaitQueue(sweep: SweepFolder, { signal, onProgress }: ExecutorOptions): Promise<void> {
  let failedPolls = 0;
  for (let pause = POLL_MS.first; !signal?.aborted; pause = Math.min(1.03 * pause, POLL_MS.longest)) {
    try {
      const queued = await queuedJobs(sweep.path);
      const running = new Map(queued.filter((job) => job.running).map(({ key }) => [key, 0]));
      onProgress?.(progressOf(sweep.plan.jobs, (key) => sweep.isDone(key), running, sweep.failures().length));
      if (queued.length === 0) return writeStored(join(sweep.path, QUEUE_FILE), { arrays: [] });
      failedPolls = 0;
    } catch (error) {
      // A busy controller often misses an answer.
      if (++failedPolls === MAX_FAILED_POLLS) throw error;
    }
    await setTimeout(pause, undefined, { signal }).catch(() => {});
  }
}

/** Once the queue is empty, records as failed each job that could have run and left no word. */
export function recordLosses(sweep: SweepFolder): void {
  const error = `It was cancelled, or ran out of time or memory. Slurm's own messages are in ${LOGS}/slurm-*.log.`;
  for (const { key, needs } of sweep.pending())
    if (!sweep.outcome(key) && needs.every((need) => sweep.isDone(need))) sweep.saveOutcome(key, { error });
}
