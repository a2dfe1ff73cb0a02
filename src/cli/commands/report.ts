import { writeReport } from '../../report/write-report.js';
import { notify } from '../output.js';

export function reportCommand({ dir, out }: { dir: string; out?: string }): void {
  const { path, data } = writeReport(dir, out);
  [...data.notes, ...data.tasks.flatMap(({ notes }) => notes)].forEach(notify);
  console.log(path);
}
