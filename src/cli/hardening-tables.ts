import type { TaskSummary } from '../experiments/study/summary.js';
import { hardeningRows, hardeningVerdict } from '../report/hardening-verdict.js';
import { table } from './output.js';

/** Each hardened team beside the team that it came from, for a terminal. Empty if there is none. */
export function hardeningTables({ hardenings }: TaskSummary): string {
  return hardenings
    .map(
      (summary) => `${table(hardeningRows(summary), [2, 3, 4])}\n\n${hardeningVerdict(summary).join('\n')}\n`,
    )
    .join('\n');
}
