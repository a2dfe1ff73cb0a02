import { compute } from '../../nn/compute.js';
import { takeRows } from '../../nn/ops/index.js';
import { createOptimiser } from '../../nn/optimiser.js';
import { tf } from '../../nn/tf.js';
import type { Batch } from '../data/batch.js';
import { learningRateAt } from '../learning/optimisation.js';
import { lambdaReturns } from '../data/returns.js';
import { joinState, type Stateful } from '../core/state-dict.js';
import type { PolicySettings } from './settings.js';
import type { ValueNetwork } from './value-networks.js';
import { ValueNormaliser } from './value-normaliser.js';

interface Assessment {
  /** GAE, [transition, head], in the env's units. */
  readonly advantages: Float32Array;
  /** The share of the returns' variance that the values accounted for: 1 is perfect, and 0 no better than a constant. */
  readonly explainedVariance: number;
  /** One gradient step towards the batch's returns. Gives the loss. */
  fit(progress: number): number;
}

function varianceOf(values: Float32Array): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length;
}

/** The critic of PPO: it turns episodes into advantages, and learns their returns. */
export class Critic {
  readonly state: Stateful;
  private readonly normaliser = new ValueNormaliser();
  private readonly optimiser: ReturnType<typeof createOptimiser>;

  constructor(
    private readonly network: ValueNetwork,
    private readonly settings: Pick<PolicySettings, 'discount' | 'lambda' | 'critic' | 'optimiser'>,
  ) {
    this.optimiser = createOptimiser([network.parameters], settings.optimiser);
    this.state = joinState({
      network: network.parameters,
      optimiser: this.optimiser,
      normaliser: this.normaliser.state,
    });
  }

  /** Assesses the batches of one round. Call it inside `tf.tidy`, and use the results before that scope ends. */
  assess(batches: readonly Batch[]): Assessment[] {
    const { normaliser, settings } = this;
    const estimates = batches.map((batch) => {
      const values = this.network.read(batch.frames);
      return { batch, values, ...this.estimate(batch, values) };
    });
    if (settings.critic.normalise) normaliser.observe(estimates.map(({ returns }) => returns));
    const { mean, deviation } = normaliser;
    return estimates.map(({ batch, values, returns, advantages }) => {
      const shape: [number, number] = [batch.now.length, returns.length / batch.now.length];
      const targets = tf.tensor2d(
        returns.map((value) => (value - mean) / deviation),
        shape,
      );
      const loss = (): tf.Scalar => tf.mean(tf.square(tf.sub(takeRows(values(), batch.now), targets)));
      return {
        advantages,
        explainedVariance: 1 - varianceOf(advantages) / Math.max(varianceOf(returns), 1e-12),
        fit: (progress) =>
          this.optimiser.minimise('critic loss', learningRateAt(settings.optimiser, progress), loss).loss,
      };
    });
  }

  /** GAE is the λ-return less the value. */
  private estimate(
    batch: Batch,
    values: () => tf.Tensor2D,
  ): { returns: Float32Array; advantages: Float32Array } {
    const { mean, deviation } = this.normaliser;
    const all = compute(values); // [frame, head]
    const heads = all.length / batch.frames.moments.length;
    const at = (frames: Int32Array): Float32Array =>
      new Float32Array(frames.length * heads).map(
        (_, entry) => mean + deviation * all[frames[Math.floor(entry / heads)] * heads + (entry % heads)],
      );
    const returns = lambdaReturns(batch, at(batch.next), { ...this.settings, rewardScale: 1 });
    return { returns, advantages: at(batch.now).map((value, entry) => returns[entry] - value) };
  }
}
