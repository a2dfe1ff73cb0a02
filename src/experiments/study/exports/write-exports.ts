import { join } from 'node:path';
import { writeOwnFiles, type OwnFile } from '../../storage/own-file.js';
import type { TaskSummary } from '../summary.js';
import type { Task } from '../tasks.js';
import { auditCurvesCsv, auditsCsv, conditionsCsv, curvesCsv, rankingCsv, resultsCsv } from './csv.js';
import { marlEvalJson } from './marl-eval.js';

/** Writes every export into the folder `out`, and gives their paths. */
export function writeExports(
  out: string,
  tasks: readonly Task[],
  summaries: readonly TaskSummary[],
  notify: (message: string) => void,
): string[] {
  const csv = (name: string, content: string): OwnFile => ({
    path: join(out, name),
    content,
    recognises: (opening) => opening.startsWith('task,team,'),
  });
  const audited = tasks.some(({ teams }) =>
    teams.some(({ runs }) => runs.some(({ audits }) => audits?.length)),
  );
  const files = [
    csv('results.csv', resultsCsv(tasks)),
    csv('conditions.csv', conditionsCsv(summaries)),
    csv('ranking.csv', rankingCsv(summaries)),
    csv('curves.csv', curvesCsv(summaries)),
    ...(audited ? [csv('audits.csv', auditsCsv(tasks)), csv('audit-curves.csv', auditCurvesCsv(tasks))] : []),
    {
      path: join(out, 'marl-eval.json'),
      content: marlEvalJson(tasks, notify),
      recognises: (opening: string) => opening === '{}\n' || opening.includes('{"run_1":{"step_1":'),
    },
  ];
  writeOwnFiles(files);
  return files.map(({ path }) => path);
}
