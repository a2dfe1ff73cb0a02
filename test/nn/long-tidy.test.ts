import { expect, it } from 'vitest';
import { useBackend } from '../../src/nn/backend.js';
import { longTidy } from '../../src/nn/long-tidy.js';
import { tf } from '../../src/nn/tf.js';

it('lets other work in while it runs, and frees only its own tensors', async () => {
  await useBackend('native');
  let [own, other]: (tf.Tensor | undefined)[] = [];
  // A signal's handler waits for the same turn of the event loop as this does.
  setImmediate(() => (other = tf.scalar(2)));
  function* work() {
    own = tf.scalar(1);
    while (other === undefined) yield;
    return tf.add(own, other).dataSync()[0];
  }
  expect(await longTidy(work())).toBe(3);
  expect([own?.isDisposed, other?.isDisposed]).toEqual([true, false]);
});
