import { tf } from '../nn/tf.js';
import type { MixerFactory } from './mixer.js';

/** VDN: Q_tot = Σ Q_i. */
export function vdn(): MixerFactory {
  return () => ({ value: ({ utilities }) => tf.sum(utilities, 1, true) });
}
