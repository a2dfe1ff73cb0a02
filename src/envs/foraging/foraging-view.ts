import type { View } from '../env.js';
import { stepsBetween, type Board, type Piece } from './board.js';
import { ACTION_COUNT, COLUMN_STEP, LOAD, MOVES, ROW_STEP, TRIPLE, WAIT } from './rules.js';
import type { ForagingSettings } from './settings.js';

/** Writes the triple of `piece`, measured from the cell (top, left). */
function report(target: Float32Array, slot: number, piece: Piece, top: number, left: number): void {
  target[TRIPLE * slot] = piece.row - top;
  target[TRIPLE * slot + 1] = piece.column - left;
  target[TRIPLE * slot + 2] = piece.level;
}

const ABSENT: Piece = { row: -1, column: -1, level: 0 };

function within(radius: number, a: Piece, b: Piece): boolean {
  return Math.abs(a.row - b.row) <= radius && Math.abs(a.column - b.column) <= radius;
}

/** Turns a board into observations, the state and masks, in arrays that it reuses. */
export class ForagingView implements View {
  readonly observations: Float32Array[];
  readonly state: Float32Array;
  readonly masks: Uint8Array[];
  private readonly sight: number;

  constructor(private readonly settings: ForagingSettings) {
    const { players, food, size, sight = size } = settings;
    this.sight = sight;
    this.state = new Float32Array(TRIPLE * (food + players));
    this.observations = Array.from({ length: players }, () => new Float32Array(this.state.length));
    this.masks = Array.from({ length: players }, () => new Uint8Array(ACTION_COUNT));
  }

  /** The board's foods must be ordered by row and then column. */
  update(board: Board, fog: number): void {
    const { players, foods } = board;
    const foodSlots = this.settings.food;
    const clearRadius = fog > 0 ? Math.round((1 - fog) * this.sight) : this.settings.size;
    for (let slot = 0; slot < foodSlots; slot++) {
      report(this.state, slot, slot < foods.length && foods[slot].level > 0 ? foods[slot] : ABSENT, 0, 0);
    }
    for (let player = 0; player < players.length; player++) {
      report(this.state, foodSlots + player, players[player], 0, 0);
      this.observe(board, players[player], clearRadius, this.observations[player]);
      this.mask(board, players[player], this.masks[player]);
    }
  }

  private observe(
    { players, foods }: Board,
    self: Piece,
    clearRadius: number,
    observation: Float32Array,
  ): void {
    const { sight } = this;
    const foodSlots = this.settings.food;
    const top = Math.max(self.row - sight, 0);
    const left = Math.max(self.column - sight, 0);
    let slot = 0;
    for (const food of foods) {
      if (food.level > 0 && within(Math.min(sight, clearRadius), self, food)) {
        report(observation, slot++, food, top, left);
      }
    }
    while (slot < foodSlots) report(observation, slot++, ABSENT, 0, 0);
    report(observation, slot++, self, top, left);
    for (const other of players) {
      // The original shifts this window at the top and left edges instead of cutting it, so it reaches further.
      const inRows = other.row >= top && other.row <= top + 2 * sight;
      const inColumns = other.column >= left && other.column <= left + 2 * sight;
      if (other !== self && inRows && inColumns && within(clearRadius, self, other)) {
        report(observation, slot++, other, top, left);
      }
    }
    while (slot < foodSlots + players.length) report(observation, slot++, ABSENT, 0, 0);
  }

  private mask({ foods }: Board, self: Piece, mask: Uint8Array): void {
    const { size } = this.settings;
    // A cell touches at most one food.
    const beside = foods.find((food) => food.level > 0 && stepsBetween(food, self.row, self.column) === 1);
    mask[WAIT] = 1;
    mask[LOAD] = beside ? 1 : 0;
    for (const move of MOVES) {
      const row = self.row + ROW_STEP[move];
      const column = self.column + COLUMN_STEP[move];
      const blocked = beside !== undefined && beside.row === row && beside.column === column;
      mask[move] = !blocked && row >= 0 && row < size && column >= 0 && column < size ? 1 : 0;
    }
  }
}
