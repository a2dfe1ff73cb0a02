import { maskedLogSoftmax, pick } from '../../nn/ops/index.js';
import { tf } from '../../nn/tf.js';

/** What some agents chose, a row for each agent at each moment. */
export interface Behaviour {
  readonly choices: Int32Array;
  /** [row, choice] */
  readonly legal: Uint8Array | undefined;
  /** [row]: each row's share of the loss. They sum to 1, and are 0 for rows to leave out. */
  readonly weights: tf.Tensor1D;
}

/** log π of the choices made, [row], and the policy's mean entropy. */
export function likelihood(
  logits: tf.Tensor2D,
  { choices, legal, weights }: Behaviour,
): { logChosen: tf.Tensor1D; entropy: tf.Scalar } {
  const logPolicy = maskedLogSoftmax(logits, legal); // [row, choice]
  const negated = tf.sum<tf.Tensor1D>(tf.mul(tf.exp(logPolicy), logPolicy), 1); // [row]
  return {
    logChosen: pick(logPolicy, choices),
    entropy: tf.neg(tf.sum<tf.Scalar>(tf.mul(negated, weights))),
  };
}

/** PPO's objective, to be maximised: the mean of min(r·A, clip(r, 1 − ε, 1 + ε)·A), with r = π/π_old. */
export function clippedObjective(
  logRatio: tf.Tensor1D,
  advantages: tf.Tensor1D,
  weights: tf.Tensor1D,
  clip: number,
): tf.Scalar {
  const ratio = tf.exp(logRatio);
  const clipped = tf.clipByValue(ratio, 1 - clip, 1 + clip);
  return tf.sum(tf.mul(tf.minimum(tf.mul(ratio, advantages), tf.mul(clipped, advantages)), weights));
}
