import type { ActionScores } from './action-selectors.js';

/** What agents would do at one step if their observations were shifted, [row, feature]. Asking changes nothing. */
export interface PolicyProbe {
  /** How they rate their choices as things are. */
  clean(): ActionScores;
  /** [row]: the choice that each would rate highest. */
  choose(shift: Float32Array): Int32Array;
}
