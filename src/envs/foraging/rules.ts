/** The actions, and what sets the two variants apart. */
import type { ForagingSettings } from './settings.js';

export const WAIT = 0;
export const NORTH = 1;
export const SOUTH = 2;
export const WEST = 3;
export const EAST = 4;
export const LOAD = 5;
export const ACTION_COUNT = 6;

/** Where each action leads. */
export const ROW_STEP: readonly number[] = [0, -1, 1, 0, 0, 0];
export const COLUMN_STEP: readonly number[] = [0, 0, 0, -1, 1, 0];

/** A food or a player is reported as its row, its column and its level. */
export const TRIPLE = 3;

export interface Variant {
  readonly topPlayerLevel: number;
  /** Without `cooperative`, how far the top food level is below the three weakest players' total. */
  readonly foodLevelMargin: number;
  /** Who moves when several players claim one cell. */
  readonly contestWinner: 'nobody' | 'first';
}

export const VARIANTS: Readonly<Record<ForagingSettings['variant'], Variant>> = {
  standard: { topPlayerLevel: 2, foodLevelMargin: 0, contestWinner: 'nobody' },
  batpal: { topPlayerLevel: 3, foodLevelMargin: 1, contestWinner: 'first' },
};
