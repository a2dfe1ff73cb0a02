import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { train } from '../../src/experiments/launch/train.js';
import { useBackend } from '../../src/nn/backend.js';
import { rescale } from '../../src/nn/ops/index.js';
import { TENSORFLOW_PACKAGE } from '../../src/nn/tensorflow-backend.js';
import { tf } from '../../src/nn/tf.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { ENVS, LEARNERS } from './tensorflow-learners.js';

const folder = scratchFolder();

// Registering the package's kernels does not load its binding, so this needs no libtensorflow.
beforeAll(async () => {
  const source = `${TENSORFLOW_PACKAGE}@${tf.version_core}`;
  execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', '--prefer-offline', source]);
  // It must register them with the TensorFlow.js that Phalanx uses.
  const shared = 'node_modules/@tensorflow/tfjs';
  rmSync(join(folder, shared), { recursive: true });
  symlinkSync(join(ROOT, shared), join(folder, shared));
  createRequire(join(folder, 'package.json'))(`${TENSORFLOW_PACKAGE}/dist/register_all_kernels.js`);
  await useBackend('cpu');
});

async function kernelsOf(work: () => unknown) {
  const { kernelNames } = await tf.profile(async () => void (await work()));
  // An op with a gradient of its own is listed too, under a name that is no kernel's.
  const used = kernelNames.filter((name) => tf.getKernel(name, 'cpu'));
  return { used, missing: used.filter((name) => !tf.getKernel(name, 'tensorflow')) };
}

it('finds a kernel that the package lacks', async () => {
  const { missing } = await kernelsOf(() => tf.lowerBound([1, 2], [1.5]));
  expect(missing).toEqual(['SearchSorted']);
});

it.each(Object.keys(LEARNERS))('has every kernel that training uses: %s', async (name) => {
  for (const env of ENVS) {
    const config = { ...LEARNERS[name], env, backend: 'cpu', steps: 20, episodesPerRound: 2 };
    const { used, missing } = await kernelsOf(() => train({ config, out: join(folder, name, env.name) }));
    // Only an optimiser's step takes a root, so the gradients were recorded too.
    expect(used).toContain('Sqrt');
    expect(missing).toEqual([]);
  }
});

it('has the kernels for a gradient through scaled inputs', async () => {
  const one = Float32Array.of(1);
  const slope = tf.grad((x) => rescale(x as tf.Tensor2D, { offsets: one, scales: one, squashed: one }));
  const { used, missing } = await kernelsOf(() => slope(tf.ones([2, 1])));
  expect(used).toContain('Asinh');
  expect(missing).toEqual([]);
});
