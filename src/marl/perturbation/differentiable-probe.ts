import { compute } from '../../nn/compute.js';
import { filledTensor } from '../../nn/tensors.js';
import type { tf } from '../../nn/tf.js';
import { greedy, type ActionScores } from '../core/action-selectors.js';
import type { PolicyProbe } from '../core/probe.js';

/** A probe of a network with its memory fixed. It holds tensors, so make and use it in one `tf.tidy`. */
export interface DifferentiableProbe extends PolicyProbe {
  tensorOf(shift: Float32Array): tf.Tensor2D;
  /** [row, choice], differentiable in the shift and in the weights. */
  scores(shift: tf.Tensor2D): tf.Tensor2D;
  /** [row, choice]: 1 for the best choice, and for every other that interval bounds cannot rule out within the radii. */
  forceable(radii: Float32Array): Uint8Array;
}

interface ProbeParts {
  /** Of a shift. */
  readonly shape: readonly [rows: number, features: number];
  readonly legal: Uint8Array | undefined;
  readonly scores: DifferentiableProbe['scores'];
  forceable(radii: Float32Array, clean: ActionScores): Uint8Array;
}

export function bestChoices(options: ActionScores): Int32Array {
  // An episode's last moment may leave no legal choice. Any will do there.
  return new Int32Array(options.scores.length / options.choiceCount).map((_, row) =>
    Math.max(greedy(options, row), 0),
  );
}

export function createProbe({ shape, legal, scores, forceable }: ProbeParts): DifferentiableProbe {
  const tensorOf = (shift: Float32Array): tf.Tensor2D => filledTensor(shape, (data) => data.set(shift));
  const optionsAt = (shift: Float32Array): ActionScores => {
    const values = compute(() => scores(tensorOf(shift)));
    return { scores: values, legal, choiceCount: values.length / shape[0] };
  };
  let unshifted: ActionScores | undefined;
  const clean = (): ActionScores => (unshifted ??= optionsAt(new Float32Array(0)));
  return {
    clean,
    tensorOf,
    scores,
    choose: (shift) => bestChoices(optionsAt(shift)),
    forceable: (radii) => forceable(radii, clean()),
  };
}

export function isDifferentiable(probe: PolicyProbe): probe is DifferentiableProbe {
  return 'scores' in probe;
}
