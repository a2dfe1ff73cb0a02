import { setImmediate } from 'node:timers/promises';
import { tf } from './tf.js';

const BREATH_MS = 200;

/**
 * As `tf.tidy`, for work that may take long. At a `yield` it now and then lets signals and timers in. Its scope is set
 * aside meanwhile, so tensors that other work makes are not freed with it. The result must hold no tensor.
 */
export async function longTidy<Result>(work: Iterator<void, Result>): Promise<Result> {
  const engine = tf.engine();
  const { state } = engine;
  engine.startScope();
  try {
    for (let breathAt = performance.now() + BREATH_MS; ;) {
      const { done, value } = work.next();
      if (done) return value;
      if (performance.now() < breathAt) continue;
      const scope = state.activeScope;
      state.scopeStack.pop();
      state.activeScope = state.scopeStack.at(-1) ?? (null as never);
      await setImmediate();
      state.scopeStack.push((state.activeScope = scope));
      breathAt = performance.now() + BREATH_MS;
    }
  } finally {
    engine.endScope();
  }
}
