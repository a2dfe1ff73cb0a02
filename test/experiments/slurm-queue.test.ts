import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { writeStored } from '../../src/experiments/storage/stored-json.js';
import { cancelCommand, queuedJobs } from '../../src/experiments/sweep/slurm-executor.js';
import { testFolder } from '../support/cli.js';

it("finds a sweep's queued jobs on another cluster, whatever filter the user has set", async () => {
  const folder = testFolder();
  const squeue =
    '#!/bin/sh\n[ -z "$SQUEUE_STATES" ] && [ "$1" = --clusters=east ] && printf "CLUSTER: east\\n7 0 PENDING\\n"\nexit 0\n';
  writeFileSync(join(folder, 'squeue'), squeue, { mode: 0o755 });
  writeStored(join(folder, 'slurm', 'submitted.json'), {
    arrays: [{ id: '7', cluster: 'east', keys: ['job'] }],
  });
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  vi.stubEnv('SQUEUE_STATES', 'RUNNING');
  const queued = await queuedJobs(folder);
  expect(queued).toMatchObject([{ key: 'job', running: false }]);
  expect(cancelCommand(queued)).toBe('scancel --clusters=east 7');
});
