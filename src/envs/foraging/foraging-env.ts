import { Random } from '../../random.js';
import type { Env, EnvSpec, Params, Status, Step, View } from '../env.js';
import { SnapshotBuffer } from '../snapshot-buffer.js';
import { drawBoard, foodBeside, stepsBetween, type Board, type Piece } from './board.js';
import { ForagingView } from './foraging-view.js';
import { COLUMN_STEP, LOAD, ROW_STEP, TRIPLE, VARIANTS, WAIT, type Variant } from './rules.js';
import type { ForagingSettings } from './settings.js';
import { foragingSpec } from './spec.js';

/** Far above any level that a reset draws. */
const MAX_LEVEL = 1e6;

/** Players with levels walk on a grid, and collect a food when those loading it match its level. */
export class ForagingEnv implements Env {
  readonly spec: EnvSpec;
  private readonly variant: Variant;
  private readonly view: ForagingView;
  /** Per player, this step's action and the cell that it claims. */
  private readonly actions: Int32Array;
  private readonly claims: Int32Array;
  private readonly saved: SnapshotBuffer;
  private board: Board = { players: [], foods: [] };
  /** Sums of food levels. */
  private placed = 0;
  private remaining = 0;
  private fog = 0;
  private steps = 0;

  constructor(private readonly settings: ForagingSettings) {
    this.spec = foragingSpec(settings);
    this.variant = VARIANTS[settings.variant];
    this.view = new ForagingView(settings);
    this.actions = new Int32Array(settings.players);
    this.claims = new Int32Array(settings.players);
    this.saved = new SnapshotBuffer(3 + TRIPLE * (settings.players + settings.food));
  }

  reset(seed: number, params: Params): View {
    const board = drawBoard(this.settings, Math.round(params.extraLevels), new Random(seed, 'start'));
    return this.resetTo(board, params);
  }

  /** Starts an episode from a given board, on which no cell may touch two foods. */
  resetTo({ players, foods }: Board, params: Params): View {
    const copy = ({ row, column, level }: Piece): Piece => ({ row, column, level });
    this.board = {
      players: players.map(copy),
      foods: foods.map(copy).sort((a, b) => a.row - b.row || a.column - b.column),
    };
    this.placed = this.remaining = foods.reduce((sum, food) => sum + food.level, 0);
    this.fog = params.fog;
    this.steps = 0;
    this.view.update(this.board, this.fog);
    const { observations, state, masks } = this.view;
    return { observations, state, masks };
  }

  step(actions: ArrayLike<number>, params?: Params): Step {
    const { observations, state, masks } = this.view;
    if (params) this.fog = params.fog;
    for (let player = 0; player < masks.length; player++) {
      this.actions[player] = masks[player][actions[player]] ? actions[player] : WAIT;
    }
    this.move();
    const collected = this.load();
    this.remaining -= collected;
    this.steps++;
    this.view.update(this.board, this.fog);
    const reward = collected > 0 ? collected / this.placed : 0;
    return { observations, state, masks, reward, status: this.status() };
  }

  snapshot(): Uint8Array {
    const { players, foods } = this.board;
    const pieces = [...players, ...foods].flatMap(({ row, column, level }) => [row, column, level]);
    // Foods that did not fit on the grid are saved as if they had been collected.
    const missing = new Uint8Array(TRIPLE * (this.settings.food - foods.length));
    return this.saved.save(this.steps, this.placed, this.fog, pieces, missing);
  }

  /** Nothing is random after the reset, so the seed has no use. */
  restore(snapshot: Uint8Array, _seed: number, params: Params): View {
    const { size, players, food, steps } = this.settings;
    const saved = this.saved.open(snapshot);
    const readPieces = (count: number): Piece[] => {
      const pieces: Piece[] = [];
      while (pieces.length < count) {
        const row = saved.integer(0, size - 1);
        pieces.push({ row, column: saved.integer(0, size - 1), level: saved.integer(0, MAX_LEVEL) });
      }
      return pieces;
    };
    this.steps = saved.integer(0, steps - 1);
    this.placed = saved.integer(0, food * MAX_LEVEL);
    const shownFog = saved.number(0, 1);
    this.board = { players: readPieces(players), foods: readPieces(food) };
    this.remaining = this.board.foods.reduce((sum, { level }) => sum + level, 0);
    this.fog = params.fog;
    this.view.update(this.board, shownFog);
    const { observations, state, masks } = this.view;
    return { observations, state, masks };
  }

  private status(): Status {
    if (this.remaining === 0) return 'terminated';
    return this.steps < this.settings.steps ? 'running' : 'truncated';
  }

  /** Each claim is settled once, with no knock-on effects, so players can swap or share cells. */
  private move(): void {
    const { actions, claims } = this;
    const { players } = this.board;
    for (let player = 0; player < players.length; player++) {
      const { row, column } = players[player];
      claims[player] =
        (row + ROW_STEP[actions[player]]) * this.settings.size + column + COLUMN_STEP[actions[player]];
    }
    for (let player = 0; player < players.length; player++) {
      const rivals = this.variant.contestWinner === 'first' ? player : players.length;
      let contested = false;
      for (let rival = 0; rival < rivals; rival++)
        contested ||= rival !== player && claims[rival] === claims[player];
      if (contested) continue;
      players[player].row += ROW_STEP[actions[player]];
      players[player].column += COLUMN_STEP[actions[player]];
    }
  }

  /** Removes the foods whose loaders are strong enough, and returns the sum of their levels. */
  private load(): number {
    const { players } = this.board;
    let collected = 0;
    for (let first = 0; first < players.length; first++) {
      const food = this.actions[first] === LOAD ? foodBeside(this.board, players[first]) : undefined;
      if (food === undefined) continue;
      let strength = 0;
      for (let player = first; player < players.length; player++) {
        if (this.actions[player] === LOAD && stepsBetween(players[player], food.row, food.column) === 1) {
          strength += players[player].level;
        }
      }
      if (strength < food.level) continue;
      collected += food.level;
      food.level = 0;
    }
    return collected;
  }
}
