import { resolve } from 'node:path';
import { shellWord } from '../../shell-word.js';
import { slugOf, type Job } from './jobs.js';
import type { SlurmSettings } from './sweep-file.js';
import type { SweepFolder } from './sweep-folder.js';

/** Slurm's default MaxArraySize allows no more. */
const MAX_TASKS = 1000;

interface JobArray {
  readonly name: string;
  readonly jobs: Job[];
  /** The names of the arrays that must end first. */
  readonly after: Set<string>;
}

/** Puts jobs of one kind and one depth in the graph into an array. Each array comes after those that it needs. */
export function arraysOf(jobs: readonly Job[]): JobArray[] {
  const placed = new Map<string, { depth: number; array: JobArray }>();
  const filling = new Map<string, JobArray>();
  const arrays: { depth: number; array: JobArray }[] = [];
  for (const job of jobs) {
    const needs = job.needs.flatMap((key) => placed.get(key) ?? []);
    const depth = needs.reduce((deepest, need) => Math.max(deepest, need.depth + 1), 0);
    let array = filling.get(`${depth} ${job.kind}`);
    if (!array || array.jobs.length === MAX_TASKS) {
      array = { name: `${arrays.length + 1}-${job.kind}`, jobs: [], after: new Set() };
      filling.set(`${depth} ${job.kind}`, array);
      arrays.push({ depth, array });
    }
    array.jobs.push(job);
    for (const need of needs) array.after.add(need.array.name);
    placed.set(job.key, { depth, array });
  }
  return arrays.sort((a, b) => a.depth - b.depth).map(({ array }) => array);
}

interface ScriptOptions {
  readonly slurm: SlurmSettings;
  readonly command: readonly string[];
  /** The most tasks of the array to run at once. */
  readonly jobs?: number;
}

function directives({ plan }: SweepFolder, { name, jobs }: JobArray, options: ScriptOptions): string[] {
  const { partition, account, time, memory, cpus = plan.threads, gpus, saveSeconds } = options.slurm;
  const learns = jobs[0].kind !== 'pick';
  const values = {
    'job-name': `${slugOf(plan.title)}-${name}`,
    array: `0-${jobs.length - 1}${options.jobs ? `%${options.jobs}` : ''}`,
    'open-mode': 'append',
    signal: `B:USR1@${saveSeconds}`,
    'cpus-per-task': cpus,
    partition,
    account,
    time,
    mem: memory,
    gres: gpus && learns ? `gpu:${gpus}` : undefined,
  };
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return ['--requeue', ...given.map(([option, value]) => `--${option}=${value}`)].map(
    (option) => `#SBATCH ${option}`,
  );
}

/** The batch script of an array. */
export function batchScript(sweep: SweepFolder, array: JobArray, options: ScriptOptions): string {
  const list = (word: (job: Job) => string): string =>
    array.jobs.map((job) => `  ${shellWord(word(job))}\n`).join('');
  return `#!/bin/bash
${directives(sweep, array, options).join('\n')}

keys=(
${list((job) => job.key)})
titles=(
${list((job) => job.title)})
logs=(
${list((job) => resolve(sweep.path, sweep.logOf(job)))})
task=$SLURM_ARRAY_TASK_ID
printf '%s\\n' "\${titles[task]}"
${options.slurm.setup.map((line) => `${line}\n`).join('')}
# USR1 warns of the time limit, and TERM of pre-emption or cancelling. On either, the job saves a checkpoint.
worker= signalled= out_of_time=
stop() {
  signalled=1
  [[ $worker ]] && kill -TERM "$worker" 2>/dev/null
}
trap 'out_of_time=1; stop' USR1
trap stop TERM
${[...options.command, resolve(sweep.path)].map(shellWord).join(' ')} "\${keys[task]}" >>"\${logs[task]}" 2>&1 &
worker=$!
[[ $signalled ]] && stop

# A signal cuts a wait short.
while kill -0 "$worker" 2>/dev/null; do wait "$worker"; done
wait "$worker"
status=$?

# Slurm requeues a pre-empted job itself, but not one that runs out of time.
if [[ $out_of_time ]] && ((status != 0 && \${SLURM_RESTART_COUNT:-0} < ${options.slurm.maxRequeues})); then
  scontrol requeue "\${SLURM_ARRAY_JOB_ID}_$task"
fi
exit "$status"
`;
}
