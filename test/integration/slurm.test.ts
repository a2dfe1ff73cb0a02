import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { exportStudy } from '../../src/cli/commands/export.js';
import { readCheckpoint } from '../../src/experiments/storage/run-folder.js';
import { scratchFolder, startPhalanx } from '../support/cli.js';
import { heldProcesses, ODD_NAMES, productsOf, quickTeam, sweepHere, writeSweep } from '../support/sweeps.js';
import { slurm, startCluster } from './slurm-cluster.js';

const folder = scratchFolder();
const [hold, whole, out] = ['hold', 'whole', 'my "sweep" %a $(touch pwned)'].map((name) =>
  join(folder, name),
);
// No periodic checkpoint falls in this run, so any that it has was saved on a signal.
const team = quickTeam(
  { hold },
  { steps: 12_000, 'checkpoint.everySteps': 1e6, 'algorithm.updates.count': 0.01 },
);
const file = writeSweep(join(folder, 'sweep.yaml'), {
  title: ODD_NAMES[1],
  seeds: [1],
  teams: { [ODD_NAMES.join(' ')]: team, Random: 'scripted:random' },
  evaluation: { episodes: 5 },
  slurm: { partition: 'main', time: 2, saveSeconds: 30, memory: '500M', gpus: 1, setup: ['echo ready'] },
});
const sweep = (...args: string[]) =>
  startPhalanx(['sweep', file, '--out', out, '--executor', 'slurm', ...args], folder);
const until = (condition: () => unknown) =>
  vi.waitUntil(condition, { timeout: 100_000, interval: 200 }).catch((cause) => {
    const logs = ['slurmctld', 'slurmd'].map((name) =>
      readFileSync(join(folder, `cluster/${name}.log`), 'utf8').slice(-2500),
    );
    throw new Error(
      [slurm('squeue', '--format=%i %T %r'), `${heldProcesses(hold).length} starts`, ...logs].join('\n'),
      { cause },
    );
  });

let stopCluster: () => Promise<void>;
beforeAll(async () => void (stopCluster = await startCluster(join(folder, 'cluster'))));
afterAll(() => stopCluster?.());

it('leaves nothing in the queue when Slurm refuses a job', async () => {
  const { code, stderr } = await sweep('--set', 'slurm.partition=nowhere').done;
  expect([code, slurm('squeue', '--noheader')]).toEqual([2, '']);
  expect(stderr).toMatch(/Slurm refused.*invalid partition/i);
});

it('gives the results of an unbroken sweep after pre-emption, a time limit and cancelling', async () => {
  await sweepHere(file, whole);
  exportStudy(whole);
  writeFileSync(hold, '');
  const savedSteps = () =>
    readCheckpoint(join(out, 'runs', readdirSync(join(out, 'runs'))[0]))?.position.envSteps ?? 0;
  /** Waits until the training job has started so many times, and gives its id. */
  const sitting = async (count: number) => {
    await until(async () => {
      const [id, reason] =
        slurm('squeue', '--noheader', '--format=%i %r %j')
          .split('\n')
          .find((line) => line.endsWith('train'))
          ?.split(' ') ?? [];
      if (reason === 'BeginTime') {
        // Slurm kills a job that starts again within the second in which its credential was revoked.
        await setTimeout(2500);
        slurm('scontrol', 'update', `JobId=${id}`, 'StartTime=now');
      }
      return heldProcesses(hold).length === count;
    });
    return /^(\S+) .*train$/m.exec(slurm('squeue', '--noheader', '--format=%i %j'))![1];
  };

  const first = sweep();
  const id = await sitting(1);
  expect(slurm('scontrol', 'show', 'job', id)).toMatch(
    /TimeLimit=00:02:00[^]*Partition=main[^]*MinMemoryNode=500M[^]*TresPerNode=gres.gpu:1/,
  );
  expect(slurm('squeue', '--noheader', '--format=%E')).toContain(`afterany:${id.split('_')[0]}`);
  first.child.kill('SIGKILL');
  expect((await sweep('--detach').done).stderr).toContain('Slurm still holds');
  expect((await startPhalanx(['sweep', file, '--out', out]).done).stderr).toMatch(
    /Wait for them, or run: scancel \d+/,
  );

  slurm(
    'sbatch',
    '--partition=urgent',
    '--cpus-per-task=2',
    '--mem=100M',
    '--output=/dev/null',
    '--wrap=true',
  );
  await sitting(2);
  const afterPreemption = savedSteps();
  expect(afterPreemption).toBeGreaterThan(0);

  // Slurm looks at time limits every half minute, and warns a job that would end before its next look.
  slurm('scontrol', 'update', `JobId=${id}`, 'TimeLimit=1');
  await sitting(3);
  expect(savedSteps()).toBeGreaterThan(afterPreemption);
  expect(slurm('scontrol', 'show', 'job', id)).toContain('Restarts=2');

  slurm('scancel', '--me');
  await until(() => slurm('squeue', '--noheader') === '');
  expect(savedSteps()).toBeLessThan(12_000);
  rmSync(hold);
  const last = await sweep().done;
  expect(last.code, last.stderr).toBe(0);
  expect(productsOf(out)).toEqual(productsOf(whole));

  expect(readFileSync(join(out, `logs/slurm-${id}.log`), 'utf8')).toContain(
    `train ${ODD_NAMES.join(' ')}, seed 1\nready\n`,
  );
  expect([folder, out].some((place) => existsSync(join(place, 'pwned')))).toBe(false);
});
