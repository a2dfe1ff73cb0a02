/** The numbers that are the same on every map. Times are in seconds and lengths in map units. */

export const TICK = 1 / 16;
export const TICKS_PER_STEP = 8;

/** The only action of a dead agent. */
export const NOTHING = 0;
export const STOP = 1;
export const NORTH = 2;
export const SOUTH = 3;
export const EAST = 4;
export const WEST = 5;
/** Action `FIRST_TARGET + j` attacks enemy j or, for a healer, heals ally j. */
export const FIRST_TARGET = 6;

/** The direction of each action below `FIRST_TARGET`. */
export const MOVE_X: readonly number[] = [0, 0, 0, 0, 1, -1];
export const MOVE_Y: readonly number[] = [0, 0, 1, -1, 0, 0];
export const MOVE_LENGTH = 2;

/** How far off a unit can be ordered to attack or heal, whatever its weapon's range. */
export const ORDER_RANGE = 6;
export const SIGHT_RANGE = 9;

export const SHIELD_DELAY = 10;
export const SHIELD_PER_SECOND = 2;

export const MAX_ENERGY = 200;
export const ENERGY_PER_SECOND = 0.5625;
export const ENERGY_TO_START_HEALING = 5;
export const HEALING_PER_SECOND = 9;
export const HEALING_PER_ENERGY = 3;

export const KILL_BONUS = 10;
export const WIN_BONUS = 200;
/** The return of a win in which the enemy regained nothing. */
export const CLEAN_WIN_RETURN = 20;
