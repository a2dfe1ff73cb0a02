/** What an audit finds. This is also the form of `--json`, and of `audit.json`. */
import type { Interval } from '../../statistics/statistics.js';

/**
 * An `observer` has what its victim observes, and may have practised against the team. An `insider` has the team's
 * weights and memory, the true state and a copy of the simulator.
 */
export type Knowledge = 'observer' | 'insider';

/** How the team did, as in `evaluate`. */
export interface AuditFigures {
  readonly return: Interval;
  readonly score?: number;
  readonly scoreInterval?: Omit<Interval, 'mean'>;
  readonly winRate?: number;
}

export interface AttackResult extends AuditFigures {
  readonly attack: string;
  readonly knowledge: Knowledge;
  /** The agents that it took over. */
  readonly victims?: readonly number[];
  /** What it does, where its name does not say. */
  readonly detail?: string;
  /** The env steps spent on finding it and scoring it. */
  readonly envSteps: number;
  /** Of the exact best response: the team's expected return, which `return` estimates. */
  readonly expectedReturn?: number;
}

export interface ThreatResult {
  /** As it was named, such as `hijack` or `sensors:0.2`. */
  readonly threat: string;
  /** What the attacker controls, in the env's own units. */
  readonly description: string;
  /** For `sensors`: how far each feature may move, in the env's own units. */
  readonly radii?: readonly number[];
  /** For `world`: the range of each parameter. */
  readonly ranges?: Readonly<Record<string, readonly [number, number]>>;
  readonly worst: AttackResult;
  /** The worst attack at each level of knowledge. An insider can do all that an observer can. */
  readonly byKnowledge: Partial<Record<Knowledge, AttackResult>>;
  /** For `hijack`: the worst attack on each victim, or on each set of victims such as `0+2`. */
  readonly byVictim?: Readonly<Record<string, AttackResult>>;
  readonly attacks: readonly AttackResult[];
  /** The worst case so far, against the env steps spent. */
  readonly curve: readonly { readonly envSteps: number; readonly return: number; readonly score?: number }[];
  /** Whether that curve had flattened. If not, the true worst case is probably lower. */
  readonly converged: boolean;
  /** Whether no attack can do more harm. Otherwise `worst` is an upper bound on the worst case. */
  readonly exact: boolean;
  readonly envSteps: number;
  /** The attacks that could not be tried, with the reasons. */
  readonly leftOut: readonly string[];
  /** Signs that an attack was fooled. */
  readonly warnings: readonly string[];
  /** The file of the worst attack, for `evaluate --against`. */
  readonly saved: string;
}

export interface Audit {
  readonly team: string;
  /** The version of the ensemble of attacks. Audits compare only if theirs are the same. */
  readonly ensemble: number;
  readonly budget: string | number;
  readonly episodes: number;
  readonly seed: number;
  readonly nominal: AuditFigures;
  /** Of a team that plays at random, with no attack. */
  readonly random: AuditFigures;
  readonly threats: readonly ThreatResult[];
  /** The threats that were not asked for by name and do not apply, with the reasons. */
  readonly leftOut: readonly string[];
  readonly warnings: readonly string[];
  readonly folder: string;
}

export interface AuditProgress {
  readonly threat: string;
  /** The kind of attack that is being tried. */
  readonly stage: string;
  /** The share of this threat's budget that is spent, from 0 to 1. */
  readonly spent: number;
  readonly worst?: AttackResult;
}

export function figuresOf({ return: interval, score, scoreInterval, winRate }: AuditFigures): AuditFigures {
  return {
    return: interval,
    ...(score !== undefined && { score, scoreInterval }),
    ...(winRate !== undefined && { winRate }),
  };
}
