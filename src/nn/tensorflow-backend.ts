import { createRequire } from 'node:module';
import { messageOf } from '../errors.js';
import { tf } from './tf.js';

export const TENSORFLOW_PACKAGE = '@tensorflow/tfjs-node-gpu';

function isInstalled(): boolean {
  try {
    createRequire(import.meta.url).resolve(TENSORFLOW_PACKAGE);
    return true;
  } catch {
    return false;
  }
}

/** Loads the optional package, which registers the `tensorflow` backend, or throws to say why it cannot be used. */
export async function registerTensorflow(): Promise<{ hasGpu: boolean }> {
  // Its C++ library would otherwise log every device it looks for.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '3';
  const before = tf.getBackend();
  let isLoaded = false;
  try {
    // TensorFlow otherwise takes all of the GPU's memory, and a second job on it fails.
    process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
    await import(TENSORFLOW_PACKAGE);
    isLoaded = true;
    const backend = tf.findBackend('tensorflow') as
      (tf.KernelBackend & { isUsingGpuDevice?: boolean }) | null;
    if (backend === null) throw new Error('it did not register a backend');
    // A version that does not suit this Node still loads, and fails only when it runs something.
    await tf.setBackend('tensorflow');
    tf.tidy(() => tf.sum(tf.cast(tf.tensor1d([1, 2], 'int32'), 'float32')).dataSync());
    return { hasGpu: backend.isUsingGpuDevice === true };
  } catch (error) {
    const isAbsent = !isLoaded && !isInstalled();
    const cause = isAbsent ? 'is not installed' : `does not work (${messageOf(error).split('\n')[0]})`;
    throw new Error(`${TENSORFLOW_PACKAGE} ${cause}`);
  } finally {
    // Importing the package selects its backend.
    await tf.setBackend(before ?? 'cpu');
  }
}
