import type { Course } from '../marl/course.js';
import type { Arrays } from '../marl/snapshot.js';
import type { StoredTeam } from './team-file.js';

/** What a run trains, and the files that come of it. */
export interface Trainee {
  readonly course: Course;
  /** By file name. The first is the run's main product. */
  products(): Record<string, StoredTeam>;
  /** Starts the team from a plain team's weights. */
  adopt?(weights: Arrays<Float32Array>): void;
  /** Frees what the course's state does not hold. */
  dispose?(): void;
}
