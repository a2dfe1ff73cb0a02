import type { Episode } from '../../core/episode.js';
import type { Arrays, StateDict, Stateful } from '../../core/state-dict.js';
import { victimSetOf, type Threat } from '../../core/threat.js';

/** Per round. One round's V0 is noisier than a band is wide, but a long memory makes attackers overshoot. */
const RETENTION = 0.75;
/** The barrier's weight grows without bound at a band's edge. */
const MAX_BARRIER_WEIGHT = 4;

/** The two ends of the scale of severity. */
export interface Scale {
  readonly discount: number;
  /** V_max: the reference team's discounted return, left alone. */
  readonly best: number;
  /** V_min: the same under the worst attacker. One for each set of victims, or one for all. */
  readonly worst: readonly number[];
}

/** With no bootstrap at a time limit, for V_max, V_min and V0 alike. */
export function discountedReturn({ rewards }: Episode, discount: number): number {
  return rewards.reduceRight((later, reward) => reward + discount * later, 0);
}

/** Which entry of `Scale.worst` an episode belongs to. */
export function groupOf(scale: Pick<Scale, 'worst'>, sets: readonly number[][], { threat }: Episode): number {
  return scale.worst.length === 1 ? 0 : Math.max(victimSetOf(sets, threat as Threat), 0);
}

/** (V_max − V0)/(V_max − V_min), from one episode of the reference team. */
export function severityOf(episode: Episode, scale: Scale, sets: readonly number[][]): number {
  // A reference team that no attacker can hurt would leave no range to divide by.
  const range = Math.max(
    scale.best - scale.worst[groupOf(scale, sets, episode)],
    1e-3 * Math.abs(scale.best),
    1e-9,
  );
  return (scale.best - discountedReturn(episode, scale.discount)) / range;
}

/** Type k of K, from 0, has severities in (k/K, (k + 1)/K]. */
export function bandOf(type: number, types: number): { low: number; high: number } {
  return { low: type / types, high: (type + 1) / types };
}

export function typeOfSeverity(severity: number, types: number): number {
  return Math.min(Math.max(Math.ceil(severity * types) - 1, 0), types - 1);
}

/**
 * EC-PPO: how hard an attacker presses on the current team's return (g1) and on the reference team's (g0). Inside
 * its band it lowers the first, held in by a log barrier on the second. Outside it only heads for the band.
 */
export function pressures(
  severity: number,
  { low, high }: { low: number; high: number },
  { barrier, margin }: { readonly barrier: number; readonly margin: number },
): { team: number; reference: number } {
  if (!(severity > low + margin && severity < high - margin))
    return { team: 0, reference: Math.sign((low + high) / 2 - severity) };
  const weight = barrier * (1 / (severity - low) - 1 / (high - severity));
  return { team: 1, reference: Math.min(Math.max(weight, -MAX_BARRIER_WEIGHT), MAX_BARRIER_WEIGHT) };
}

/** The running mean severity of one attacker, for each group of victims. */
export class RunningSeverity implements Stateful {
  /** [group, (weight, sum)] */
  private readonly sums: Float64Array;

  constructor(groups: number) {
    this.sums = new Float64Array(2 * groups);
  }

  observe(samples: readonly { group: number; severity: number }[]): void {
    this.sums.forEach((sum, i) => (this.sums[i] = RETENTION * sum));
    for (const { group, severity } of samples) {
      this.sums[2 * group] += 1;
      this.sums[2 * group + 1] += severity;
    }
  }

  /** Of one group. Of all groups together if none is named, or if that one has not been seen. */
  of(group?: number): number {
    const { sums } = this;
    if (group !== undefined && sums[2 * group] > 0) return sums[2 * group + 1] / sums[2 * group];
    const total = (column: number): number =>
      sums.reduce((sum, value, i) => (i % 2 === column ? sum + value : sum), 0);
    return total(1) / total(0);
  }

  arrays(): StateDict {
    return { sums: { shape: [this.sums.length / 2, 2], data: this.sums.slice() } };
  }

  load(arrays: Arrays): void {
    this.sums.set(arrays.sums.data);
  }
}
