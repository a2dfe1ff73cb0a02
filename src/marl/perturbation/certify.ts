import { boundDense, type Interval } from '../../nn/intervals.js';
import type { Affine } from '../../nn/ops/dense.js';
import { peek } from '../../nn/tensors.js';
import type { ActionScores } from '../core/action-selectors.js';
import { bestChoices } from './differentiable-probe.js';

/** Bounds are computed in float32, so a lead must exceed this share of the scores to count. */
const ROUNDING = 1e-6;

/** [row, choice]: the legal choices whose upper bound reaches every legal choice's lower bound. */
export function overlapping(
  low: Float32Array,
  high: Float32Array,
  { legal, choiceCount }: Omit<ActionScores, 'scores'>,
): Uint8Array {
  const flags = legal?.slice() ?? new Uint8Array(low.length).fill(1);
  for (let first = 0; first < flags.length; first += choiceCount) {
    let bar = -Infinity;
    for (let at = first; at < first + choiceCount; at++) if (flags[at]) bar = Math.max(bar, low[at]);
    for (let at = first; at < first + choiceCount; at++)
      if (high[at] < bar - ROUNDING * (1 + Math.abs(bar))) flags[at] = 0;
  }
  return flags;
}

/** [row, choice]: a superset of the choices that can come out on top when the last layer reads `features`. */
export function forceableChoices(features: Interval, head: Affine, clean: ActionScores): Uint8Array {
  const { scores, choiceCount } = clean;
  const bounds = boundDense(features, head, 'linear');
  const flags = overlapping(peek(bounds.low), peek(bounds.high), clean);
  const [low, high, weights, bias] = [features.low, features.high, head.weights, head.bias].map(peek);
  const [groups, size] = head.weights.shape;
  // A rival's lead over the best choice is bounded through the difference of their weights, which is tighter.
  bestChoices(clean).forEach((best, row) => {
    const group = row % groups;
    const first = row * choiceCount;
    for (let rival = 0; rival < choiceCount; rival++) {
      if (rival === best || flags[first + rival] === 0) continue;
      let lead = bias[group * choiceCount + rival] - bias[group * choiceCount + best];
      for (let i = 0, at = group * size * choiceCount; i < size; i++, at += choiceCount) {
        const weight = weights[at + rival] - weights[at + best];
        lead += weight * (weight > 0 ? high : low)[row * size + i];
      }
      if (lead < -ROUNDING * (1 + Math.abs(scores[first + best]))) flags[first + rival] = 0;
    }
    flags[first + best] = 1;
  });
  return flags;
}
