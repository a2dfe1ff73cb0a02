import type { View } from '../env.js';
import { stepsBetween, type Board, type Piece } from './board.js';
import { ACTION_COUNT, EAST, LOAD, NORTH, SOUTH, TRIPLE, WAIT, WEST } from './rules.js';
import type { ForagingSettings } from './settings.js';

/** Writes the triple of `piece`, measured from the cell (top, left), and returns the offset after it. */
function report(target: Float32Array, offset: number, piece: Piece, top: number, left: number): number {
  target[offset++] = piece.row - top;
  target[offset++] = piece.column - left;
  target[offset++] = piece.level;
  return offset;
}

/** The Chebyshev distance, by which sight is measured. */
function cellsBetween(a: Piece, b: Piece): number {
  return Math.max(Math.abs(a.row - b.row), Math.abs(a.column - b.column));
}

/** Turns a board into observations, the state and masks, in arrays that it reuses. */
export class ForagingView implements View {
  readonly observations: Float32Array[];
  readonly state: Float32Array;
  readonly masks: Uint8Array[];
  /** Every slot empty. */
  private readonly blank: Float32Array;
  private readonly playersOffset: number;
  private readonly size: number;
  private readonly sight: number;

  constructor({ players, food, size, sight = size }: ForagingSettings) {
    this.blank = Float32Array.from({ length: TRIPLE * (food + players) }, (_, i) => [-1, -1, 0][i % TRIPLE]);
    this.state = this.blank.slice();
    this.observations = Array.from({ length: players }, () => this.blank.slice());
    this.masks = Array.from({ length: players }, () => new Uint8Array(ACTION_COUNT));
    this.playersOffset = TRIPLE * food;
    this.size = size;
    this.sight = sight;
  }

  /** The board's foods must be ordered by row and then column. */
  update(board: Board, fog: number): void {
    const { players, foods } = board;
    const clearRadius = fog > 0 ? Math.round((1 - fog) * this.sight) : this.size;
    this.state.set(this.blank);
    for (let slot = 0; slot < foods.length; slot++) {
      if (foods[slot].level > 0) report(this.state, TRIPLE * slot, foods[slot], 0, 0);
    }
    for (let player = 0; player < players.length; player++) {
      report(this.state, this.playersOffset + TRIPLE * player, players[player], 0, 0);
      const beside = this.observe(board, players[player], clearRadius, this.observations[player]);
      this.mask(players[player], beside, this.masks[player]);
    }
  }

  /** Also gives the food beside the player, seen or not, which saves another pass over the foods. */
  private observe(
    { players, foods }: Board,
    self: Piece,
    clearRadius: number,
    observation: Float32Array,
  ): Piece | undefined {
    const { sight } = this;
    const top = Math.max(self.row - sight, 0);
    const left = Math.max(self.column - sight, 0);
    const foodRadius = Math.min(sight, clearRadius);
    const seesAllFood = foodRadius >= this.size;
    observation.set(this.blank);
    let offset = 0;
    let beside: Piece | undefined;
    for (let i = 0; i < foods.length; i++) {
      const food = foods[i];
      if (food.level === 0) continue;
      if (stepsBetween(self, food.row, food.column) === 1) beside = food;
      if (seesAllFood || cellsBetween(self, food) <= foodRadius)
        offset = report(observation, offset, food, top, left);
    }
    offset = report(observation, this.playersOffset, self, top, left);
    for (let i = 0; i < players.length; i++) {
      const other = players[i];
      // At the top and left edges the original shifts this window rather than cut it, so it sees further.
      const inRows = other.row >= top && other.row <= top + 2 * sight;
      const inColumns = other.column >= left && other.column <= left + 2 * sight;
      const isClear = clearRadius >= this.size || cellsBetween(self, other) <= clearRadius;
      if (other !== self && inRows && inColumns && isClear)
        offset = report(observation, offset, other, top, left);
    }
    return beside;
  }

  private mask(self: Piece, beside: Piece | undefined, mask: Uint8Array): void {
    const last = this.size - 1;
    const down = beside ? beside.row - self.row : 0;
    const right = beside ? beside.column - self.column : 0;
    mask[WAIT] = 1;
    mask[NORTH] = Number(self.row > 0 && down !== -1);
    mask[SOUTH] = Number(self.row < last && down !== 1);
    mask[WEST] = Number(self.column > 0 && right !== -1);
    mask[EAST] = Number(self.column < last && right !== 1);
    mask[LOAD] = Number(beside !== undefined);
  }
}
