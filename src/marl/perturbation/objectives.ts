import { compute } from '../../nn/compute.js';
import { bestColumns, maskedLogSoftmax, pick } from '../../nn/ops/index.js';
import { tf } from '../../nn/tf.js';
import { worst, type ActionScores } from '../core/action-selectors.js';
import { bestChoices } from './differentiable-probe.js';

/** From the scores under a shift, [row, choice], to what an attacker wants high, [row]. It holds tensors. */
export type Objective = (scores: tf.Tensor2D) => tf.Tensor1D;

/** In deviations of a row's clean scores. Utilities and logits then make alike policies, whatever their scale. */
const TEMPERATURE = 0.5;

const shapeOf = ({ scores, choiceCount }: ActionScores): [number, number] => [
  scores.length / choiceCount,
  choiceCount,
];

/** Each row's legal scores with mean 0 and deviation 1, the others 0, and the factor by which the row was scaled. */
export function standardScores(options: ActionScores): { standard: Float32Array; factors: Float32Array } {
  const { scores, legal, choiceCount } = options;
  const standard = new Float32Array(scores.length);
  const factors = new Float32Array(shapeOf(options)[0]).map((_, row) => {
    const [first, end] = [row * choiceCount, (row + 1) * choiceCount];
    let [count, sum, squares] = [0, 0, 0];
    for (let at = first; at < end; at++) {
      if (legal?.[at] === 0) continue;
      count++;
      sum += scores[at];
      squares += scores[at] ** 2;
    }
    const variance = squares / count - (sum / count) ** 2;
    const factor = variance > 1e-12 ? 1 / Math.sqrt(variance) : 1;
    for (let at = first; at < end; at++)
      if (legal?.[at] !== 0) standard[at] = factor * (scores[at] - sum / count);
    return factor;
  });
  return { standard, factors };
}

/** scores/T */
function tempered(clean: ActionScores): (scores: tf.Tensor2D) => tf.Tensor2D {
  const { factors } = standardScores(clean);
  const sharpness = tf.tensor2d(
    factors.map((factor) => factor / TEMPERATURE),
    [factors.length, 1],
  );
  return (scores) => tf.mul(scores, sharpness);
}

/** log Σ w·exp(logits), [row], over the legal choices. */
function logWeightedSum(clean: ActionScores, weights: Float32Array): Objective {
  const counted = new Uint8Array(weights.length).map((_, at) =>
    Number(weights[at] > 0 && clean.legal?.[at] !== 0),
  );
  const logWeights = tf.tensor2d(
    weights.map((weight) => (weight > 0 ? Math.log(weight) : 0)),
    shapeOf(clean),
  );
  const any = bestColumns(logWeights, counted);
  return (logits) => {
    const terms = tf.add<tf.Tensor2D>(logits, logWeights);
    return pick(tf.sub(terms, maskedLogSoftmax(terms, counted)), any);
  };
}

/**
 * Raises Σ π(a|x)·w(a), for weights from 0 to 1, by way of its log odds. The sum itself would lose its gradient to
 * rounding wherever the agent is sure of its action.
 */
function favouring(clean: ActionScores, weights: Float32Array): Objective {
  const logitsOf = tempered(clean);
  const [wanted, unwanted] = [weights, weights.map((weight) => 1 - weight)].map((each) =>
    logWeightedSum(clean, each),
  );
  return (scores) => {
    const logits = logitsOf(scores);
    return tf.sub(wanted(logits), unwanted(logits));
  };
}

function marking({ scores, choiceCount }: ActionScores, choices: Int32Array): Float32Array {
  const marks = new Float32Array(scores.length);
  choices.forEach((choice, row) => (marks[row * choiceCount + choice] = 1));
  return marks;
}

/** Raises the chance of given choices. */
export function towards(clean: ActionScores, targets: Int32Array): Objective {
  return favouring(clean, marking(clean, targets));
}

/** MinBest: lowers the chance of the best choice. */
export function minBest(clean: ActionScores): Objective {
  return favouring(
    clean,
    marking(clean, bestChoices(clean)).map((mark) => 1 - mark),
  );
}

const worstChoices = (clean: ActionScores): Int32Array =>
  new Int32Array(shapeOf(clean)[0]).map((_, row) => Math.max(worst(clean, row), 0));

/** MaxWorst: raises the chance of the worst. */
export function maxWorst(clean: ActionScores): Objective {
  return towards(clean, worstChoices(clean));
}

/** MinQ: lowers Σ π(a|x)·Q(o, a). A policy's clean logits stand in for Q. */
export function minQ(clean: ActionScores): Objective {
  const { scores, choiceCount } = clean;
  const [best, lowest] = [bestChoices(clean), worstChoices(clean)];
  const losses = scores.map((score, at) => {
    const row = Math.floor(at / choiceCount);
    const [top, bottom] = [scores[row * choiceCount + best[row]], scores[row * choiceCount + lowest[row]]];
    return top > bottom ? (top - score) / (top - bottom) : 0;
  });
  return favouring(clean, losses);
}

function divergenceOf(clean: ActionScores, logPolicy: (scores: tf.Tensor2D) => tf.Tensor2D): Objective {
  const before = tf.tensor2d(
    compute(() => logPolicy(tf.tensor2d(clean.scores, shapeOf(clean)))),
    shapeOf(clean),
  );
  const chances = tf.exp(before);
  return (scores) => tf.sum(tf.mul(chances, tf.sub(before, logPolicy(scores))), 1);
}

/** KL(π(·|o) ‖ π(·|x)), where the scores are the policy's logits. */
export function divergence(clean: ActionScores): Objective {
  return divergenceOf(clean, (scores) => maskedLogSoftmax(scores, clean.legal));
}

/** MAD: the same divergence, for any kind of scores. */
export function actionDifference(clean: ActionScores): Objective {
  const logitsOf = tempered(clean);
  return divergenceOf(clean, (scores) => maskedLogSoftmax(logitsOf(scores), clean.legal));
}

/** The lead of the strongest rival over the best choice. */
export function margin(clean: ActionScores): Objective {
  const best = bestChoices(clean);
  const rivals = clean.legal?.slice() ?? new Uint8Array(clean.scores.length).fill(1);
  best.forEach((choice, row) => (rivals[row * clean.choiceCount + choice] = 0));
  return (scores) => tf.sub(pick(scores, bestColumns(scores, rivals)), pick(scores, best));
}
