import type { Batch } from './batch.js';

interface ReturnOptions {
  /** γ */
  readonly discount: number;
  /** λ: 0 looks one step ahead, and 1 to the end of the span. */
  readonly lambda: number;
  readonly rewardScale: number;
  /** W: what an uncertainty set makes of the next value of an entry. */
  readonly worstCase?: (value: number, entry: number) => number;
}

/**
 * The λ-return G = r + γ·W((1 − λ)·V' + λ·G'), for `nextValues` V' of shape [transition, head].
 * V' is 0 after a terminal step, and is trusted in full where a span ends for any other reason, such as a time limit.
 */
export function lambdaReturns(
  batch: Batch,
  nextValues: ArrayLike<number>,
  options: ReturnOptions,
): Float32Array {
  const { discount, lambda, rewardScale, worstCase } = options;
  const { transitions, successor } = batch;
  const heads = nextValues.length / transitions.length;
  const returns = new Float32Array(nextValues.length);
  for (let i = transitions.length - 1; i >= 0; i--) {
    const { episode, step } = transitions[i];
    const terminal = isTerminal(transitions[i]);
    for (let head = 0, entry = i * heads; head < heads; head++, entry++) {
      let next = terminal ? 0 : nextValues[entry];
      if (successor[i] >= 0) next = (1 - lambda) * next + lambda * returns[successor[i] * heads + head];
      returns[entry] =
        rewardScale * episode.rewards[step] + discount * (worstCase ? worstCase(next, entry) : next);
    }
  }
  return returns;
}

export function isTerminal({ episode, step }: Batch['transitions'][number]): boolean {
  return episode.terminated && step === episode.length - 1;
}
