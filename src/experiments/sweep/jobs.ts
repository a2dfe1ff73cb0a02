/** A sweep's plan, as it is stored. Teams, conditions and settings in it may hold links to other jobs' runs. */
import type { Layer } from '../config/config-layers.js';

interface JobBase {
  /** A digest of all that the job's result depends on. Work is skipped, shared and done again by this alone. */
  readonly key: string;
  readonly title: string;
  /** The keys of the jobs that must be done first. */
  readonly needs: readonly string[];
}

export interface Training {
  readonly key: string;
  /** Within the sweep's folder. */
  readonly folder: string;
  readonly settings: Layer;
}

export interface TrainJob extends JobBase {
  readonly kind: 'train';
  /** One, or one for each candidate of `pick`. */
  readonly choices: readonly Training[];
  readonly pick?: string;
}

export interface AttackJob extends JobBase, Training {
  readonly kind: 'attack';
  readonly team: string;
  readonly attackKind: string;
}

export interface EvaluateJob extends JobBase {
  readonly kind: 'evaluate';
  readonly team: string;
  readonly against: readonly string[];
  /** What the results call each link or path in `against`. */
  readonly aliases: Readonly<Record<string, string>>;
  readonly settings: Layer;
  readonly episodes: number;
  readonly seed: number;
  readonly knownType?: string;
  readonly pickedOn?: readonly string[];
  /** Whether to keep its episodes for the player. */
  readonly recorded: boolean;
}

export interface AuditJob
  extends JobBase, Pick<EvaluateJob, 'team' | 'settings' | 'episodes' | 'seed' | 'recorded'> {
  readonly kind: 'audit';
  readonly threats?: readonly string[];
  readonly budget: string | number;
}

export interface PickJob extends JobBase {
  readonly kind: 'pick';
  readonly by: 'mean' | 'worst';
  /** Each has the keys of its evaluations, one for each seed. */
  readonly candidates: readonly { readonly label: string; readonly evaluations: readonly string[] }[];
}

export type Job = TrainJob | AttackJob | EvaluateJob | AuditJob | PickJob;

export interface PlannedTeam {
  readonly name: string;
  readonly pick?: string;
  /** The name of the team that it hardens. */
  readonly hardens?: string;
  /** A scripted team has one, with no seed and no key. */
  readonly runs: readonly {
    readonly seed?: number;
    readonly key?: string;
    readonly evaluations: readonly string[];
  }[];
}

export interface Plan {
  readonly title: string;
  readonly description?: string;
  readonly teams: readonly PlannedTeam[];
  /** Each comes after those that it needs. */
  readonly jobs: readonly Job[];
  /** The folders of runs that were trained elsewhere, by the keys that stand for them. */
  readonly reused: Readonly<Record<string, string>>;
  /** The most threads that any job uses. */
  readonly threads: number;
}

/** Text made fit for a file's name. */
export function slugOf(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (
    plain
      .replace(/[^a-z0-9.]+/g, '-')
      .slice(0, 60)
      .replace(/^[-.]+|[-.]+$/g, '') || 'run'
  );
}
