/** Times `phalanx report` on 200 runs, and prints the table of docs/report.md. For Linux. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { markdown, type Table } from './figures.js';
import { makeLargeSweep } from './large-sweep.js';
import { COMMAND, describeMachine } from './machine.js';

function measure(dir: string): Table[number] {
  const timed = 'TIMEFORMAT="%R %U %S"; { time "$@" >/dev/null; } 2>&1';
  const printed = execFileSync('bash', ['-c', timed, '-', process.execPath, COMMAND, 'report', dir], {
    encoding: 'utf8',
  });
  const [wall, user, system] = (printed.trim().split('\n').at(-1) as string).split(' ').map(Number);
  return {
    'wall seconds': wall,
    'CPU seconds': user + system,
    MB: statSync(join(dir, 'report.html')).size / 1e6,
  };
}

const folder = mkdtempSync(join(tmpdir(), 'phalanx-bench-'));
try {
  const sweep = await makeLargeSweep(folder, 40, 5);
  const table = [
    { '200 runs': 'a sweep', ...measure(sweep) },
    { '200 runs': 'a folder of runs', ...measure(join(sweep, 'runs')) },
  ];
  console.log(`Measured on ${await describeMachine()}.\n\n${markdown(table)}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
