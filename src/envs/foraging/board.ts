/** The players and foods on the grid, and how a reset places them. */
import type { Random } from '../../random.js';
import { VARIANTS } from './rules.js';
import type { ForagingSettings } from './settings.js';

/** As in the original, a crowded grid ends up with fewer foods. */
const MAX_FOOD_DRAWS = 1000;

export interface Piece {
  row: number;
  column: number;
  /** 0 for a food that has been collected. */
  level: number;
}

export interface Board {
  readonly players: readonly Piece[];
  readonly foods: readonly Piece[];
}

/** The Manhattan distance from a piece to a cell. */
export function stepsBetween(piece: Piece, row: number, column: number): number {
  return Math.abs(piece.row - row) + Math.abs(piece.column - column);
}

/** The food that a player could load. There is at most one. */
export function foodBeside({ foods }: Board, { row, column }: Piece): Piece | undefined {
  for (let i = 0; i < foods.length; i++) {
    if (stepsBetween(foods[i], row, column) === 1 && foods[i].level > 0) return foods[i];
  }
  return undefined;
}

function drawPlayers(settings: ForagingSettings, topLevel: number, random: Random): Piece[] {
  const players: Piece[] = [];
  while (players.length < settings.players) {
    const row = random.integer(settings.size);
    const column = random.integer(settings.size);
    if (players.some((player) => stepsBetween(player, row, column) === 0)) continue;
    players.push({ row, column, level: 1 + random.integer(topLevel) });
  }
  return players;
}

function drawFoods(settings: ForagingSettings, players: readonly Piece[], random: Random): Piece[] {
  const levels = players.map((player) => player.level).sort((a, b) => a - b);
  const teamLevel = levels.slice(0, 3).reduce((sum, level) => sum + level);
  const topLevel = Math.max(1, teamLevel - VARIANTS[settings.variant].foodLevelMargin);
  const foods: Piece[] = [];
  for (let draw = 0; draw < MAX_FOOD_DRAWS && foods.length < settings.food; draw++) {
    const row = 1 + random.integer(settings.size - 2);
    const column = 1 + random.integer(settings.size - 2);
    if (players.some((player) => stepsBetween(player, row, column) === 0)) continue;
    // No cell may touch two foods, or a load would be ambiguous.
    if (foods.some((food) => stepsBetween(food, row, column) <= 2)) continue;
    foods.push({ row, column, level: settings.cooperative ? teamLevel : 1 + random.integer(topLevel) });
  }
  return foods;
}

/** `extraLevels` raises the variant's top player level. Food is never on the border. */
export function drawBoard(settings: ForagingSettings, extraLevels: number, random: Random): Board {
  const players = drawPlayers(settings, VARIANTS[settings.variant].topPlayerLevel + extraLevels, random);
  return { players, foods: drawFoods(settings, players, random) };
}
