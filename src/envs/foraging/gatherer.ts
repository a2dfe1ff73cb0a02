import type { Random } from '../../random.js';
import type { PrivilegedScript } from '../script.js';
import { stepsBetween, type Piece } from './board.js';
import {
  ACTION_COUNT,
  COLUMN_STEP,
  EAST,
  LOAD,
  NORTH,
  ROW_STEP,
  SOUTH,
  TRIPLE,
  WAIT,
  WEST,
} from './rules.js';

const MOVES = [NORTH, SOUTH, WEST, EAST];

function piecesOf(state: Float32Array): Piece[] {
  const pieces: Piece[] = [];
  for (let i = 0; i < state.length; i += TRIPLE) {
    pieces.push({ row: state[i], column: state[i + 1], level: state[i + 2] });
  }
  return pieces;
}

/** The food with the least total distance to the players. Among equals, the first. */
function goalOf(foods: readonly Piece[], players: readonly Piece[]): Piece {
  const totals = foods.map(({ row, column, level }) =>
    level > 0 ? players.reduce((sum, player) => sum + stepsBetween(player, row, column), 0) : Infinity,
  );
  return foods[totals.indexOf(Math.min(...totals))];
}

function approach(
  goal: Piece,
  { row, column }: Piece,
  legalMoves: readonly number[],
  random: Random,
): number {
  const distance = stepsBetween(goal, row, column);
  if (distance === 1) return LOAD;
  const closer = legalMoves.filter(
    (move) => stepsBetween(goal, row + ROW_STEP[move], column + COLUMN_STEP[move]) < distance,
  );
  const choices = closer.length > 0 ? closer : legalMoves;
  return choices[random.integer(choices.length)];
}

/** The whole team walks to one food and loads it. The state opens with `foodSlots` foods. */
export function gatherer(foodSlots: number): PrivilegedScript {
  return {
    privileged: true,
    start: (random) => (state, masks, actions) => {
      const pieces = piecesOf(state);
      const players = pieces.slice(foodSlots);
      const goal = goalOf(pieces.slice(0, foodSlots), players);
      players.forEach((player, index) => {
        const legalMoves = MOVES.filter((move) => masks?.[index * ACTION_COUNT + move] !== 0);
        actions[index] = goal.level > 0 ? approach(goal, player, legalMoves, random) : WAIT;
      });
    },
  };
}
