import type { Recording } from '../experiments/storage/recording.js';
import type { AuditFigures, ThreatResult } from '../experiments/audit/result.js';
import type { TaskSummary } from '../experiments/study/summary.js';

export interface TeamRecording extends Recording {
  readonly team: string;
}

interface PageAttack extends AuditFigures {
  readonly attack: string;
  readonly victims?: readonly number[];
}

/** The audit of one threat to one run. */
export interface PageAudit extends Pick<
  ThreatResult,
  'description' | 'curve' | 'converged' | 'exact' | 'warnings' | 'leftOut'
> {
  readonly nominal: AuditFigures;
  readonly worst: PageAttack;
  readonly byKnowledge: { readonly observer?: PageAttack };
  readonly team: string;
  readonly seed?: number;
  readonly condition: string;
}

export interface PageTask extends TaskSummary {
  readonly audits: readonly PageAudit[];
  readonly recordings: readonly TeamRecording[];
}

/** All that the page is given. */
export interface PageData {
  readonly formatVersion: number;
  /** The version that wrote it. */
  readonly phalanx: string;
  readonly title: string;
  readonly description?: string;
  readonly notes: readonly string[];
  readonly tasks: readonly PageTask[];
}
