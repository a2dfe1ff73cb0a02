import { join } from 'node:path';
import { InputError, suggest } from '../../errors.js';
import { parseAssignments } from '../../experiments/config/config-layers.js';
import { slugOf, type Job } from '../../experiments/sweep/jobs.js';
import { prepareSweep } from '../../experiments/sweep/run-sweep.js';
import { readSweepFile } from '../../experiments/sweep/sweep-file.js';
import type { SweepFolder } from '../../experiments/sweep/sweep-folder.js';
import { holdsRun } from '../../experiments/storage/run-folder.js';
import { shellWord } from '../../shell-word.js';
import { notify, reserveStdout, table } from '../output.js';
import { hardeningTables } from '../hardening-tables.js';
import { rankingTable } from '../ranking-table.js';
import { checkFinished, watchSweep } from '../watch-sweep.js';
import { exportStudy } from './export.js';

interface Arguments {
  readonly file: string;
  readonly set?: string[];
  readonly jobs?: number;
  readonly executor?: string;
  readonly out?: string;
  readonly dryRun?: boolean;
  readonly detach?: boolean;
}

function stateOf(sweep: SweepFolder, { key }: Job): string {
  if (sweep.isDone(key)) return 'done';
  if (sweep.outcome(key)) return 'failed';
  const run = sweep.runOf(key);
  return run !== undefined && holdsRun(join(sweep.path, run)) ? 'begun' : 'to do';
}

function listJobs(sweep: SweepFolder): string {
  const { jobs } = sweep.plan;
  const numbers = new Map(jobs.map(({ key }, i) => [key, i + 1]));
  const rows = jobs.map((job, i) => [
    String(i + 1),
    stateOf(sweep, job),
    job.title,
    job.needs.map((key) => numbers.get(key)).join(' '),
  ]);
  const summary = `${jobs.length} jobs in ${sweep.path}, of which ${sweep.pending().length} are still to do.`;
  return `${table([['', 'state', 'job', 'after'], ...rows], [0])}\n${summary}`;
}

export async function sweepCommand({ executor = 'local', jobs, detach, ...args }: Arguments): Promise<void> {
  const print = reserveStdout();
  if (executor !== 'local' && executor !== 'slurm')
    throw new InputError(`Unknown executor "${executor}". ${suggest(executor, ['local', 'slurm'])}`);
  if (jobs === 0) throw new InputError('--jobs must be at least 1.');
  if (detach && executor === 'local') throw new InputError('--detach needs --executor slurm.');
  const file = readSweepFile(args.file, parseAssignments(args.set ?? []));
  const sweep = await prepareSweep(file, args.out ?? join('runs', slugOf(file.name)));
  if (args.dryRun) return print(listJobs(sweep));

  await watchSweep(sweep, file.slurm, { executor, jobs, detach });
  const next = `Next: phalanx report ${shellWord(sweep.path)}`;
  if (detach && sweep.pending().length > 0) return print(next);
  const { summaries, notes } = exportStudy(sweep.path);
  // Local failures have been told as they came.
  notes.filter((note) => executor === 'slurm' || !note.startsWith('Failed: ')).forEach(notify);
  print(
    [...summaries.flatMap((task) => [rankingTable(task), hardeningTables(task)]).filter(Boolean), next].join(
      '\n',
    ),
  );
  checkFinished(sweep);
}
