import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { exportStudy } from '../../src/cli/commands/export.js';
import { scratchFolder, startPhalanx } from '../support/cli.js';
import { heldProcesses, productsOf, quickTeam, sweepHere, writeSweep } from '../support/sweeps.js';

const folder = scratchFolder();

it('a sweep that is killed, and in which a run fails, ends as an unbroken one when it is run again', async () => {
  const [hold, fail, whole, out] = ['hold', 'fail', 'whole', 'out'].map((name) => join(folder, name));
  const teams = { Frail: quickTeam({ fail }), Slow: quickTeam({ hold }) };
  const file = writeSweep(join(folder, 'sweep.yaml'), { seeds: [1], teams, evaluation: { episodes: 5 } });
  await sweepHere(file, whole);
  exportStudy(whole);
  const sweep = () => startPhalanx(['sweep', file, '--out', out, '--jobs', '1'], folder);
  for (const path of [hold, fail]) writeFileSync(path, '');

  const killed = sweep();
  await vi.waitUntil(() => heldProcesses(hold).length > 0, { timeout: 100_000 });
  killed.child.kill('SIGKILL');
  process.kill(heldProcesses(hold)[0], 'SIGKILL');
  await killed.done;
  rmSync(hold);

  const failed = await sweep().done;
  expect(failed.code).toBe(1);
  expect(failed.stderr).toMatch(
    /Failed: train Frail, seed 1.*out of order[^]*1 of 4 jobs failed, holding up 1 more/,
  );
  expect(readFileSync(join(out, 'exports/results.csv'), 'utf8')).toContain('Slow');
  rmSync(fail);

  const slowLogs = () =>
    readdirSync(join(out, 'logs'))
      .filter((name) => name.includes('slow'))
      .map((name) => readFileSync(join(out, 'logs', name), 'utf8'));
  const before = slowLogs();
  expect((await sweep().done).code).toBe(0);
  expect(slowLogs()).toEqual(before);
  expect(productsOf(out)).toEqual(productsOf(whole));
});
