/** The actor's side of PPO (Schulman et al., 2017), which teams and attackers share. */
import { compute } from '../../nn/compute.js';
import type { createOptimiser } from '../../nn/optimiser.js';
import { peek } from '../../nn/tensors.js';
import type { Metrics } from '../learning/learner.js';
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

/** How far the policy has moved from the one that acted. The KL divergence is estimated as the mean of r − 1 − log r. */
function driftOf(logRatios: Float32Array, weights: Float32Array, clip: number): Metrics {
  let [approxKl, clipFraction] = [0, 0];
  for (let row = 0; row < weights.length; row++) {
    const excess = Math.expm1(logRatios[row]);
    approxKl += weights[row] * (excess - logRatios[row]);
    if (Math.abs(excess) > clip) clipFraction += weights[row];
  }
  return { approxKl, clipFraction };
}

/** What stays the same over the epochs on one batch. */
interface ActorBatch {
  /** What errors call the loss. */
  readonly name: string;
  readonly optimiser: ReturnType<typeof createOptimiser>;
  /** The policy's logits with its present weights, [row, choice]. */
  logits(): tf.Tensor2D;
  readonly behaviour: Behaviour;
  /** [row] */
  readonly advantages: tf.Tensor1D;
  readonly clip: number;
  /** Whether steps on other batches will come before this one's first. π_old must then be read at once. */
  readonly late?: boolean;
}

export type ActorStep = (step: {
  learningRate: number;
  entropyBonus: number;
  penalty?: () => tf.Scalar;
}) => Metrics;

/** Gives the actor's gradient step on a batch. Call it while the weights are still those that acted. */
export function prepareActorStep({
  name,
  optimiser,
  logits,
  behaviour,
  advantages,
  clip,
  late,
}: ActorBatch): ActorStep {
  const policy = (): ReturnType<typeof likelihood> => likelihood(logits(), behaviour);
  let logOld = late ? compute(() => policy().logChosen) : undefined;
  return ({ learningRate, entropyBonus, penalty }) => {
    let metrics: Metrics = {};
    const step = optimiser.minimise(name, learningRate, () => {
      const { logChosen, entropy } = policy();
      logOld ??= peek(logChosen).slice();
      const logRatio = tf.sub<tf.Tensor1D>(logChosen, tf.tensor1d(logOld));
      metrics = { entropy: peek(entropy)[0], ...driftOf(peek(logRatio), peek(behaviour.weights), clip) };
      const objective = clippedObjective(logRatio, advantages, behaviour.weights, clip);
      const loss = tf.neg(tf.add<tf.Scalar>(objective, tf.mul(entropy, entropyBonus)));
      return penalty ? tf.add(loss, penalty()) : loss;
    });
    return { ...step, ...metrics };
  };
}
