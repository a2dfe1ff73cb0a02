/**
 * Statistics of a team over training seeds. One trained run meets every condition, so its scores rise and fall
 * together. Whole runs are therefore the unit of every interval: resampling each condition apart would make them too narrow.
 */
import { stratifiedBootstrap } from './bootstrap.js';
import { mean, meanInterval, type Interval } from './statistics.js';

/** [run, condition] */
export type Scores = readonly (readonly number[])[];

export interface Aggregates {
  /** The mean over runs of each run's lowest score. */
  readonly worstCase: Interval;
  readonly mean: Interval;
  /** Of the scores of all runs and conditions together. */
  readonly interquartileMean: Interval;
}

/** Each run's lowest score. */
export function worstCases(scores: Scores): number[] {
  return scores.map((run) => Math.min(...run));
}

/** The interquartile mean of a resample of the runs. The scores are sorted once, and not for each resample. */
function pooledInterquartileMean(scores: Scores): (runs: readonly number[]) => number {
  const sorted = scores
    .flatMap((row, run) => row.map((score) => ({ score, run })))
    .sort((a, b) => a.score - b.score);
  const first = Math.floor(sorted.length / 4);
  const end = sorted.length - first;
  const copies = new Int32Array(scores.length);
  return (runs) => {
    copies.fill(0);
    for (const run of runs) copies[run]++;
    let sum = 0;
    for (let i = 0, place = 0; place < end; i++) {
      const next = place + copies[sorted[i].run];
      sum += sorted[i].score * Math.max(Math.min(next, end) - Math.max(place, first), 0);
      place = next;
    }
    return sum / (end - first);
  };
}

export function aggregate(scores: Scores): Aggregates {
  const middleOf = pooledInterquartileMean(scores);
  return {
    worstCase: meanInterval(worstCases(scores)),
    mean: meanInterval(scores.map(mean)),
    interquartileMean: stratifiedBootstrap([[...scores.keys()]], ([runs]) => middleOf(runs)),
  };
}

/** The chance that a run of `x` beats a run of `y` under a condition drawn at random. A tie counts half. */
export function probabilityOfImprovement(x: Scores, y: Scores): Interval {
  // [run of x, run of y]
  const wins = x.map((ours) =>
    y.map((theirs) => mean(ours.map((score, i) => (1 + Math.sign(score - theirs[i])) / 2))),
  );
  return stratifiedBootstrap([[...x.keys()], [...y.keys()]], ([rows, columns]) => {
    let sum = 0;
    for (const row of rows) for (const column of columns) sum += wins[row][column];
    return sum / (rows.length * columns.length);
  });
}
