import { randomAction } from '../../envs/script.js';
import type { Random } from '../../random.js';

/** A network's scores for many agents, and which choices are legal. Both are [row, choice]. */
export interface ActionScores {
  readonly scores: Float32Array;
  readonly legal: Uint8Array | undefined;
  readonly choiceCount: number;
}

/** Picks a legal choice for the agent in `row`. */
export type ActionSelector = (options: ActionScores, row: number, random: Random) => number;

/** The legal choice with the highest `sign` × score, or -1 if none is legal. Ties go to the first. */
function extreme({ scores, legal, choiceCount }: ActionScores, row: number, sign: number): number {
  let best = -1;
  let bestScore = 0;
  for (let choice = 0, at = row * choiceCount; choice < choiceCount; choice++, at++) {
    if (legal !== undefined && legal[at] === 0) continue;
    const score = sign * scores[at];
    if (best < 0 || score > bestScore) {
      best = choice;
      bestScore = score;
    }
  }
  return best;
}

export function greedy(options: ActionScores, row: number): number {
  return extreme(options, row, 1);
}

export function worst(options: ActionScores, row: number): number {
  return extreme(options, row, -1);
}

export function epsilonGreedy(epsilon: number): ActionSelector {
  return (options, row, random) =>
    random.uniform() < epsilon
      ? randomAction(random, options.choiceCount, options.legal, row * options.choiceCount)
      : greedy(options, row);
}

/** Draws from the softmax of the legal scores. */
export function softmax(options: ActionScores, row: number, random: Random): number {
  const { scores, legal, choiceCount } = options;
  const first = row * choiceCount;
  const likeliest = greedy(options, row);
  const top = scores[first + likeliest];
  let total = 0;
  for (let at = first; at < first + choiceCount; at++) {
    if (legal === undefined || legal[at]) total += Math.exp(scores[at] - top);
  }
  let rest = random.uniform() * total;
  for (let at = first; at < first + choiceCount; at++) {
    if ((legal === undefined || legal[at]) && (rest -= Math.exp(scores[at] - top)) < 0) return at - first;
  }
  return likeliest;
}
