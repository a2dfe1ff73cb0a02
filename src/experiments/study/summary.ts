/** A study in figures. The report's page shares these types, so this file imports only from the statistics. */
import type { Aggregates } from '../../statistics/across-seeds.js';
import type { Interval } from '../../statistics/statistics.js';

export type Measure = 'score' | 'winRate' | 'return';
export type Measured = Partial<Record<Measure, Interval>>;

/** How a team's settings were chosen. */
export interface Picked {
  readonly label: string;
  /** Each one's return on the validation conditions. */
  readonly candidates: readonly { readonly label: string; readonly return: number }[];
}

/** A team under a condition. The intervals are over its runs or, if it has only one, over that run's episodes. */
export interface Cell {
  readonly condition: string;
  /** Whether any of the runs has seen it. */
  readonly seen: boolean;
  readonly runs: number;
  readonly values: Measured;
  /** Where victims took turns: the mean return with the one that hurt most. */
  readonly worstVictim?: number;
  readonly regret?: Interval;
  readonly detectionRate?: Interval;
}

export interface CurvePoint {
  readonly envSteps: number;
  readonly runs: number;
  readonly values: Measured;
}

/** An adversary type's severity over training, and the band that it should keep to. */
export interface SeverityCurve {
  readonly band: { readonly low: number; readonly high: number };
  readonly points: readonly { readonly envSteps: number; readonly severity: Interval }[];
}

export interface TeamSummary {
  readonly name: string;
  readonly scripted: boolean;
  readonly privileged: boolean;
  readonly seeds: readonly number[];
  /** The most that any of its runs has trained for. */
  readonly envSteps: number;
  readonly picked?: Picked;
  readonly cells: readonly Cell[];
  readonly curve: readonly CurvePoint[];
  readonly severities: readonly SeverityCurve[];
}

export interface Standing extends Aggregates {
  readonly team: string;
  /** Each run's own figures. */
  readonly runs: readonly {
    readonly worstCase: number;
    readonly mean: number;
    readonly interquartileMean: number;
  }[];
  /** The furthest that it falls behind the best team of a condition. A condition that defeats all teams alike adds nothing. */
  readonly shortfall: Interval;
  /** The condition with its lowest mean. */
  readonly worstCondition: string;
  /** The leader's worst case less this team's. Absent for the leader, and where there are too few seeds to bound it. */
  readonly gap?: Interval;
  /** The probability of improvement of the leader over this team. */
  readonly leaderWins?: Interval;
}

export interface Ranking {
  readonly measure: Measure;
  /** `unseen` takes only the conditions that none of the teams has seen. */
  readonly scope: 'unseen' | 'all';
  readonly conditions: readonly string[];
  /** The team with the best worst case that is not privileged. */
  readonly leader: string;
  /** The smallest difference that is large enough to matter. */
  readonly material: number;
  /** By worst case, best first. */
  readonly standings: readonly Standing[];
}

/** Conditions that differ in one number. */
export interface Family {
  /** Their name, with `x` for the number. */
  readonly name: string;
  /** By strength. */
  readonly members: readonly { readonly condition: string; readonly strength: number }[];
}

/** A hardened team beside the team that it came from. */
export interface HardeningSummary {
  readonly team: string;
  readonly source: string;
  /** Whether returns are costs. A gain is then the share of the cost that is saved, and otherwise it is in return. */
  readonly costs: boolean;
  readonly seeds: number;
  /** `before` and `after` are mean returns. */
  readonly conditions: readonly {
    readonly condition: string;
    readonly seen: boolean;
    readonly before: number;
    readonly after: number;
    readonly gain: Interval;
  }[];
  /** The mean gain over the conditions that it never met, and how many they are. */
  readonly unseen?: { readonly conditions: number; readonly gain: Interval };
}

/** The teams that play one task. Only they are compared with one another. */
export interface TaskSummary {
  readonly name: string;
  /** The first is the customary one. */
  readonly measures: readonly Measure[];
  readonly conditions: readonly {
    readonly name: string;
    readonly labels: Readonly<Record<string, string>>;
    readonly description?: string;
  }[];
  /** The returns that score 0 and 1. */
  readonly scale?: { readonly zero: number; readonly one: number };
  /** What random play earns with nothing wrong. Absent if no team was evaluated under `nominal`, or audited. */
  readonly randomReturn?: number;
  readonly teams: readonly TeamSummary[];
  /** The first is the headline. */
  readonly rankings: readonly Ranking[];
  readonly hardenings: readonly HardeningSummary[];
  readonly families: readonly Family[];
  readonly notes: readonly string[];
}
