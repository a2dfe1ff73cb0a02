import { defineConfig } from 'vitest/config';

/** It needs the binding that scripts/check-tensorflow.sh builds, and is run from there. */
const TENSORFLOW = 'test/integration/tensorflow-training.test.ts';

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/integration/**'],
          testTimeout: 120_000,
          hookTimeout: 120_000,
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
