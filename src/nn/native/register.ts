import { tf } from '../tf.js';
import { loadAddon } from './addon.js';
import { ELEMENTWISE } from './elementwise.js';
import { shortenEngine } from './engine.js';
import { NativeBackend } from './native-backend.js';
import { REDUCTIONS, registerReductionGradients } from './reductions.js';
import type { Replacement, Replacements } from './replacement.js';
import { SLICING } from './slicing.js';

const REPLACEMENTS: Replacements = { ...ELEMENTWISE, ...REDUCTIONS, ...SLICING };

/** Makes the native backend known to TensorFlow.js, once, without selecting it. Throws if the addon does not load. */
export function registerNative(): NativeBackend {
  const registered = tf.findBackend('native');
  if (registered instanceof NativeBackend) return registered;
  const native = new NativeBackend(loadAddon());
  tf.registerBackend('native', () => native, 0);
  for (const stock of tf.getKernelsForBackend('cpu')) {
    const replacement: Replacement | undefined = REPLACEMENTS[stock.kernelName];
    const kernelFunc: tf.KernelFunc =
      replacement === undefined
        ? stock.kernelFunc
        : (call) => replacement(native, call.inputs as never, call.attrs as never) ?? stock.kernelFunc(call);
    tf.registerKernel({ ...stock, backendName: 'native', kernelFunc });
  }
  registerReductionGradients();
  shortenEngine(native, tf.getKernelsForBackend('native'));
  return native;
}
