import { activeNative } from '../native/native-backend.js';
import { peek } from '../tensors.js';
import type { tf } from '../tf.js';
import { checkShape } from './shapes.js';

function plainBestColumns(
  values: Float32Array,
  width: number,
  masks: Uint8Array | undefined,
  best: Int32Array,
): void {
  for (let row = 0, start = 0; row < best.length; row++, start += width) {
    let found = -1;
    for (let at = start; at < start + width; at++) {
      if (masks?.[at] !== 0 && (found < 0 || values[at] > values[found])) found = at;
    }
    best[row] = Math.max(found - start, 0);
  }
}

/** For each row of x, the first greatest of its legal entries, those not 0 in `masks`. 0 if none is legal. */
export function bestColumns(x: tf.Tensor2D, masks?: Uint8Array): Int32Array {
  const [rows, width] = x.shape;
  checkShape('The input of bestColumns', x.shape, [rows, width]);
  if (masks) checkShape('The masks', [masks.length], [rows * width]);
  const best = new Int32Array(rows);
  const native = activeNative();
  if (native) native.addon.bestColumns(rows, width, masks, peek(x), best);
  else plainBestColumns(peek(x), width, masks, best);
  return best;
}
