import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { buildAddon } from '../../src/nn/native/build.js';
import { tf } from '../../src/nn/tf.js';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
const LOCATION = '../../src/nn/native/location.js';

await buildAddon();

/** Stands in for the optional package, which registers its backend and selects it when it is imported. */
function installTensorflow({ hasGpu = true, works = true }): void {
  vi.doMock(PACKAGE, async () => {
    tf.registerBackend('tensorflow', () =>
      Object.assign(new tf.MathBackendCPU(), { isUsingGpuDevice: hasGpu }),
    );
    if (works) tf.copyRegisteredKernels('cpu', 'tensorflow');
    await tf.setBackend('tensorflow');
    return {};
  });
}

function removeAddon(): void {
  vi.doMock(LOCATION, () => ({ addonPath: () => '/no/such/addon.node', isSanitised: () => false }));
}

const load = (): Promise<typeof import('../../src/nn/backend.js')> => import('../../src/nn/backend.js');

beforeEach(async () => {
  vi.resetModules();
  await tf.setBackend('cpu');
});

afterEach(() => {
  for (const path of [PACKAGE, LOCATION]) vi.doUnmock(path);
  for (const name of ['native', 'tensorflow']) {
    if (tf.findBackendFactory(name)) tf.removeBackend(name);
    for (const { kernelName } of tf.getKernelsForBackend(name)) tf.unregisterKernel(kernelName, name);
  }
  vi.restoreAllMocks();
});

test('nothing is registered on import, and auto takes native, silently and repeatably', async () => {
  const warn = vi.spyOn(console, 'warn');
  const { useBackend, diagnoseBackends } = await load();
  expect(tf.findBackendFactory('native')).toBeNull();
  const { backend, instructionSets } = await diagnoseBackends();
  expect([backend, tf.getBackend(), instructionSets.at(-1)]).toEqual(['native', 'cpu', 'baseline']);
  tf.scalar(1);
  for (let i = 0; i < 2; i++) {
    expect(await useBackend('auto')).toEqual({ name: 'native', instructionSet: instructionSets[0] });
    expect([tf.getBackend(), tf.add(1, 2).arraySync()]).toEqual(['native', 3]);
  }
  expect(warn).not.toHaveBeenCalled();
});

test('auto takes tensorflow when it has a GPU', async () => {
  installTensorflow({ hasGpu: true });
  expect(await (await load()).useBackend('auto')).toEqual({ name: 'tensorflow' });
  expect(tf.getBackend()).toBe('tensorflow');
});

test('without a GPU, tensorflow is used only by name', async () => {
  installTensorflow({ hasGpu: false });
  const { useBackend, diagnoseBackends } = await load();
  expect((await diagnoseBackends()).backends.tensorflow).toEqual({
    available: true,
    reason: 'it found no GPU',
  });
  expect(tf.getBackend()).toBe('cpu');
  expect((await useBackend('auto')).name).toBe('native');
  expect((await useBackend('tensorflow')).name).toBe('tensorflow');
});

test('a tensorflow that loads but cannot run is passed over', async () => {
  installTensorflow({ works: false });
  const { useBackend } = await load();
  expect((await useBackend('auto')).name).toBe('native');
  await expect(useBackend('tensorflow')).rejects.toThrow('does not work');
  expect(tf.getBackend()).toBe('native');
});

test('without the addon, auto warns and native is refused, both with the remedy', async () => {
  removeAddon();
  const { useBackend, diagnoseBackends } = await load();
  const remedy = expect.stringContaining('phalanx doctor --build');
  expect(await useBackend('auto')).toEqual({ name: 'cpu', warning: remedy });
  await expect(useBackend('native')).rejects.toMatchObject({ name: 'InputError', message: remedy });
  expect(await diagnoseBackends()).toMatchObject({ backend: 'cpu', instructionSets: [] });
});

test('what cannot be had is an input error', async () => {
  const { useBackend } = await load();
  await expect(useBackend('tensorflow')).rejects.toThrow(`is not installed. Run "npm install ${PACKAGE}"`);
  await expect(useBackend('nativ' as 'native')).rejects.toThrow('Did you mean "native"?');
  await expect(useBackend('native', { threads: 0 })).rejects.toThrow('threads cannot be 0');
  await expect(useBackend('native', { instructionSet: 'mmx' })).rejects.toThrow('cannot run "mmx"');
});
