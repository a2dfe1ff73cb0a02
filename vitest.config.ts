import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** It needs the binding that scripts/check-tensorflow.sh builds, and is run from there. */
const TENSORFLOW = 'test/integration/tensorflow-training.test.ts';

/** Longest first. One of these, started last, would leave a core idle for minutes. */
const SLOW = [
  'manual',
  'mpe',
  'restarts',
  'install',
  'sustaingym',
  'robust-values',
  'reproducible',
  'examples',
  'memory',
];

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const place = ({ moduleId }: TestSpecification): number =>
      [...SLOW, ''].findIndex((name) => moduleId.endsWith(`${name}.test.ts`));
    return (await super.sort(files)).sort((a, b) => place(a) - place(b));
  }
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/integration/**', 'test/learning/**'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        test: {
          name: 'learning',
          include: ['test/learning/**/*.test.ts'],
          testTimeout: 400_000,
          hookTimeout: 400_000,
        },
      },
      {
        test: {
          name: 'integration',
          include: ['test/integration/**/*.test.ts'],
          exclude: [TENSORFLOW],
          testTimeout: 400_000,
          hookTimeout: 600_000,
        },
      },
      { test: { name: 'tensorflow', include: [TENSORFLOW], testTimeout: 400_000 } },
    ],
  },
});
