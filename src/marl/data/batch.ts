import type { Layout } from '../../envs/spec.js';
import { rescale, type Scaling } from '../../nn/ops/index.js';
import { filledTensor } from '../../nn/tensors.js';
import type { tf } from '../../nn/tf.js';
import { copyFloats } from '../core/copy.js';
import { hasChoice, type Episode, type StepRef } from '../core/episode.js';

/** Moments in the order of a packed sequence: all first steps, then all second steps, and so on. */
export interface Sequences<M extends StepRef = StepRef> {
  readonly moments: readonly M[];
  /** How many sequences reach each step. The longest come first within a step. */
  readonly counts: readonly number[];
}

/** Steps `start` to `end` - 1 of an episode are learned from. Those from `first` on only warm the memory up. */
export interface Span {
  readonly episode: Episode;
  readonly first: number;
  readonly start: number;
  readonly end: number;
}

/** Experience to learn from. Nothing in it is padding. */
export interface Batch {
  /** Every moment that a network must read: each span's warm-up, its steps, and the moment after them. */
  readonly frames: Sequences<StepRef<Episode>>;
  /** The moments at which the steps to learn from begin. */
  readonly transitions: readonly StepRef<Episode>[];
  /** [transition]: its frame, and the frame that it leads to. */
  readonly now: Int32Array;
  readonly next: Int32Array;
  /** [transition]: the transition after it in its span, which comes later in the batch, or -1. */
  readonly successor: Int32Array;
}

export function wholeEpisode(episode: Episode): Span {
  return { episode, first: 0, start: 0, end: episode.length };
}

export function packSpans(spans: readonly Span[]): Batch {
  const sorted = spans.toSorted((a, b) => b.end - b.first - (a.end - a.first));
  const size = spans.reduce((sum, span) => sum + span.end - span.start, 0);
  const [now, next, successor] = [new Int32Array(size), new Int32Array(size), new Int32Array(size).fill(-1)];
  const moments: StepRef<Episode>[] = [];
  const transitions: StepRef<Episode>[] = [];
  const counts: number[] = [];
  const latest = new Int32Array(spans.length);
  for (let offset = 0; offset <= sorted[0].end - sorted[0].first; offset++) {
    let slot = 0;
    for (; slot < sorted.length && sorted[slot].first + offset <= sorted[slot].end; slot++) {
      const { episode, first, start, end } = sorted[slot];
      const moment = { episode, step: first + offset };
      if (moment.step > start) next[latest[slot]] = moments.length;
      if (moment.step >= start && moment.step < end) {
        if (moment.step > start) successor[latest[slot]] = transitions.length;
        latest[slot] = transitions.length;
        now[transitions.length] = moments.length;
        transitions.push(moment);
      }
      moments.push(moment);
    }
    counts.push(slot);
  }
  return { frames: { moments, counts }, transitions, now, next, successor };
}

/** The rows of a network's output, [frame × agent], that belong to these frames. */
export function agentRows(frames: Int32Array, agents: number): Int32Array {
  const rows = new Int32Array(frames.length * agents);
  for (let i = 0, at = 0; i < frames.length; i++) {
    for (let agent = 0; agent < agents; agent++) rows[at++] = frames[i] * agents + agent;
  }
  return rows;
}

/** [moment, agent] */
export function choicesAt(moments: readonly StepRef<Episode>[], agents: number): Int32Array {
  const choices = new Int32Array(moments.length * agents);
  for (let i = 0, at = 0; i < moments.length; i++) {
    const { episode, step } = moments[i];
    for (let agent = 0; agent < agents; agent++) choices[at++] = episode.choices[step * agents + agent];
  }
  return choices;
}

/** [moment, feature] */
export function statesAt(moments: readonly StepRef<Episode>[], size: number, scaling?: Scaling): tf.Tensor2D {
  const states = filledTensor([moments.length, size], (rows) => {
    for (let i = 0; i < moments.length; i++) {
      const { episode, step } = moments[i];
      copyFloats(episode.states, step * size, rows, i * size, size);
    }
  });
  return scaling ? rescale(states, scaling) : states;
}

/** [moment, agent]: 0 for a victim and 1 for any other agent. Absent if there are no victims. */
export function loyaltyAt(moments: readonly StepRef<Episode>[], agents: number): Float32Array | undefined {
  let loyal: Float32Array | undefined;
  moments.forEach(({ episode: { threat } }, i) => {
    if (threat === undefined) return;
    loyal ??= new Float32Array(moments.length * agents).fill(1);
    for (const victim of threat.victims) loyal[i * agents + victim] = 0;
  });
  return loyal;
}

/** [row]: equal shares for the rows in which the team had a choice to make. A dead agent or a victim has none. */
export function decisionWeights(moments: readonly StepRef<Episode>[], layout: Layout): Float32Array {
  const { agents } = layout;
  const weights = loyaltyAt(moments, agents) ?? new Float32Array(moments.length * agents).fill(1);
  let deciding = 0;
  for (let i = 0, row = 0; i < moments.length; i++) {
    for (let agent = 0; agent < agents; agent++, row++) {
      if (!hasChoice(moments[i].episode, layout, moments[i].step, agent)) weights[row] = 0;
      deciding += weights[row];
    }
  }
  return weights.map((weight) => weight / Math.max(deciding, 1));
}
