import { join } from 'node:path';
import { expect, it } from 'vitest';
import { launch, scratchFolder } from '../support/cli.js';

const folder = scratchFolder();

it('memory is flat once the replay is full', async () => {
  // Uneven episodes give tensors of ever new sizes, which is what would make a buffer pool grow.
  const config = {
    steps: 60_000,
    checkpoint: { everySteps: 10_000 },
    algorithm: { batchSize: 4, replay: { steps: 3000 } },
  };
  const script = `
    import { train } from 'phalanx-marl';
    import { tf } from 'phalanx-marl/mixer';
    const samples = [];
    let rounds = 0;
    await train({
      preset: 'combat/2s3z-qmix',
      config: ${JSON.stringify(config)},
      out: ${JSON.stringify(join(folder, 'run'))},
      onProgress() {
        if (++rounds % 5 > 0) return;
        gc();
        const { rss, heapUsed, arrayBuffers } = process.memoryUsage();
        samples.push({ rss, heapUsed, arrayBuffers, tensors: tf.memory().numTensors });
      },
    });
    console.log(JSON.stringify(samples));`;
  const { stdout, stderr, code } = await launch(process.execPath, [
    '--expose-gc',
    '--input-type=module',
    '-e',
    script,
  ]).done;
  expect(code, stderr).toBe(0);
  const samples: Record<string, number>[] = JSON.parse(stdout);
  const third = Math.floor(samples.length / 3);
  const median = (part: typeof samples, key: string) =>
    part.map((sample) => sample[key]).sort((a, b) => a - b)[part.length >> 1];
  const growth = (key: string) =>
    median(samples.slice(2 * third), key) - median(samples.slice(third, 2 * third), key);
  // Keeping the episodes of one third would take 44 MB.
  expect(growth('tensors')).toBe(0);
  expect(growth('heapUsed')).toBeLessThan(2e6);
  expect(growth('arrayBuffers')).toBeLessThan(10e6);
  expect(growth('rss')).toBeLessThan(25e6);
});
