import { runFused } from '../native/fused.js';
import { activeNative, type NativeBackend } from '../native/native-backend.js';
import { tf } from '../tf.js';
import { checkShape } from './shapes.js';

/** Finite, so that an entropy's exp(l) · l is 0 where minus infinity would give NaN. */
const ILLEGAL_LOG_PROBABILITY = -1e9;

function plainMaskedLogSoftmax(logits: tf.Tensor2D, masks?: Uint8Array): tf.Tensor2D {
  if (masks === undefined) return tf.logSoftmax(logits);
  const legal = tf.tensor2d(masks.map(Math.sign), logits.shape, 'bool');
  const illegal = tf.fill<tf.Rank.R2>(logits.shape, ILLEGAL_LOG_PROBABILITY, 'float32');
  return tf.where(legal, tf.logSoftmax(tf.where(legal, logits, illegal)), illegal);
}

function nativeMaskedLogSoftmax(native: NativeBackend, logits: tf.Tensor2D, masks?: Uint8Array): tf.Tensor2D {
  const [rows, width] = logits.shape;
  return runFused(native, {
    inputs: [logits],
    shape: logits.shape,
    forward: ([x], y) => native.addon.logSoftmax(rows, width, masks, x, y),
    backward: ({ y, dy, gradients: [dx] }) => native.addon.logSoftmaxGradient(rows, width, masks, y, dy, dx),
  });
}

/** Log-probabilities over each row's legal entries, those not 0 in `masks`. Illegal entries get no gradient. */
export function maskedLogSoftmax(logits: tf.Tensor2D, masks?: Uint8Array): tf.Tensor2D {
  const [rows, width] = logits.shape;
  checkShape('The logits', logits.shape, [rows, width]);
  if (masks) checkShape('The masks', [masks.length], [rows * width]);
  const native = activeNative();
  return native
    ? nativeMaskedLogSoftmax(native, logits, masks)
    : tf.tidy(() => plainMaskedLogSoftmax(logits, masks));
}
