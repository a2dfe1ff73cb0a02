import { join } from 'node:path';
import { writeExports } from '../../experiments/study/exports/write-exports.js';
import { readStudy } from '../../experiments/study/read-study.js';
import { summarise } from '../../experiments/study/summarise.js';
import type { TaskSummary } from '../../experiments/study/summary.js';
import { tasksOf } from '../../experiments/study/tasks.js';
import { notify } from '../output.js';

export function exportStudy(
  dir: string,
  out = join(dir, 'exports'),
): { paths: string[]; summaries: TaskSummary[]; notes: string[] } {
  const study = readStudy(dir);
  const tasks = tasksOf(study);
  const summaries = tasks.map(summarise);
  const notes = [...study.notes, ...summaries.flatMap((summary) => summary.notes)];
  return { paths: writeExports(out, tasks, summaries, (note) => notes.push(note)), summaries, notes };
}

export function exportCommand({ dir, out }: { dir: string; out?: string }): void {
  const { paths, notes } = exportStudy(dir, out);
  notes.forEach(notify);
  console.log(paths.join('\n'));
}
