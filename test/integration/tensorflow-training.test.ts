import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Layer } from '../../src/experiments/config/config-layers.js';
import { readTeam } from '../../src/experiments/storage/team-file.js';
import { train } from '../../src/experiments/launch/train.js';
import { tf } from '../../src/nn/tf.js';
import { expectClose } from '../nn/oracle.js';
import { scratchFolder } from '../support/cli.js';
import { ENVS, LEARNERS } from './tensorflow-learners.js';

const folder = scratchFolder();

async function trainOn(backend: string, name: string, settings: Layer) {
  const losses: number[] = [];
  const tensors = tf.memory().numTensors;
  const summary = await train({
    config: { ...settings, backend, steps: 120, episodesPerRound: 2 },
    out: join(folder, name, backend),
    onProgress: ({ learner }) => losses.push(learner.loss, learner.gradientNorm),
  });
  expect([summary.backend, tf.memory().numTensors]).toEqual([backend, tensors]);
  expect(summary.updates).toBeGreaterThanOrEqual(20);
  return { losses, weights: Object.values(readTeam(summary.run).weights).flatMap(({ data }) => [...data]) };
}

describe.each(ENVS)('the tensorflow backend on $name', (env) => {
  it.each(Object.keys(LEARNERS))('trains as native does: %s', async (name) => {
    const settings = { ...LEARNERS[name], env };
    const expected = await trainOn('native', `${env.name} ${name}`, settings);
    const found = await trainOn('tensorflow', `${env.name} ${name}`, settings);
    expectClose(found.losses, expected.losses, { tolerance: 1e-3, floor: 0.01, label: 'losses and norms' });
    expectClose(found.weights, expected.weights, { tolerance: 1e-4, label: 'weights' });
  });
});
