import type { Recording } from '../experiments/storage/recording.js';
import type { TaskSummary } from '../experiments/study/summary.js';

export interface TeamRecording extends Recording {
  readonly team: string;
}

export interface PageTask extends TaskSummary {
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
