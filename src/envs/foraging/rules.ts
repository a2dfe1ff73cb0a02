/** The actions, and what sets the two variants apart. */
import type { ForagingSettings } from './settings.js';

export const WAIT = 0;
/** North, south, west and east. */
export const MOVES = [1, 2, 3, 4] as const;
export const LOAD = 5;
export const ACTION_COUNT = 6;

/** Where each action leads. */
export const ROW_STEP: readonly number[] = [0, -1, 1, 0, 0, 0];
export const COLUMN_STEP: readonly number[] = [0, 0, 0, -1, 1, 0];

/** A food or a player is reported as its row, its column and its level. */
export const TRIPLE = 3;

export interface Variant {
  readonly topPlayerLevel: number;
  /** Without `cooperative`, how far the top food level is below that of the three weakest players together. */
  readonly foodLevelMargin: number;
  /** Who moves when several players claim one cell. */
  readonly contestWinner: 'nobody' | 'first';
}

export const VARIANTS: Readonly<Record<ForagingSettings['variant'], Variant>> = {
  standard: { topPlayerLevel: 2, foodLevelMargin: 0, contestWinner: 'nobody' },
  batpal: { topPlayerLevel: 3, foodLevelMargin: 1, contestWinner: 'first' },
};
